//! The abstract simulator of Parallel DEVS: a tree of coordinators that pass bags up and down, with no flattening
//! and no agenda.

/// Every model has this many inputs, and as many outputs.
pub const PORTS: usize = 3;

pub type Bags = [Vec<u64>; PORTS];

/// The functions of an atomic model.
pub trait Devs {
    fn time_advance(&self) -> f64;
    fn output(&self) -> Bags;
    fn internal(&mut self);
    fn external(&mut self, elapsed: f64, input: &Bags);
    fn confluent(&mut self, input: &Bags);
}

/// A port of a child, or with `None` of the coupled model itself.
pub type End = (Option<usize>, usize);

pub enum Body<A> {
    /// With what is sent to it from outside the hierarchy in this step.
    Atomic(A, Bags),
    Coupled(Vec<Processor<A>>, Vec<(End, End)>),
}

pub struct Processor<A> {
    pub body: Body<A>,
    last: f64,
    output: Bags,
}

impl<A: Devs> Processor<A> {
    pub fn new(body: Body<A>, now: f64) -> Self {
        Self { body, last: now, output: Bags::default() }
    }

    pub fn next(&self) -> f64 {
        match &self.body {
            Body::Atomic(atomic, _) => self.last + atomic.time_advance(),
            Body::Coupled(children, _) => children.iter().map(Self::next).fold(f64::INFINITY, f64::min),
        }
    }

    /// The first half of a step: outputs go up.
    pub fn collect(&mut self, now: f64) -> &Bags {
        let is_imminent = self.next() == now;
        self.output = match &mut self.body {
            Body::Atomic(atomic, _) if is_imminent => atomic.output(),
            Body::Atomic(..) => Bags::default(),
            Body::Coupled(children, couplings) => {
                children.iter_mut().for_each(|child| _ = child.collect(now));
                route(None, couplings, children, &Bags::default())
            }
        };
        &self.output
    }

    /// The second half: inputs go down, and transitions run.
    pub fn transit(&mut self, now: f64, mut input: Bags) {
        let is_imminent = self.next() == now;
        match &mut self.body {
            Body::Atomic(atomic, direct) => {
                input.iter_mut().zip(direct).for_each(|(bag, direct)| bag.append(direct));
                match (is_imminent, input.iter().any(|bag| !bag.is_empty())) {
                    (true, true) => atomic.confluent(&input),
                    (true, false) => atomic.internal(),
                    (false, true) => atomic.external(now - self.last, &input),
                    (false, false) => return,
                }
                self.last = now;
            }
            Body::Coupled(children, couplings) => {
                for at in 0..children.len() {
                    let input = route(Some(at), couplings, children, &input);
                    children[at].transit(now, input);
                }
            }
        }
    }

    /// The processor that a path of children leads to.
    pub fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |parent, &at| match &mut parent.body {
            Body::Coupled(children, _) => &mut children[at],
            Body::Atomic(..) => panic!("an atomic has no children"),
        })
    }
}

fn route<A>(
    receiver: Option<usize>,
    couplings: &[(End, End)],
    children: &[Processor<A>],
    input: &Bags,
) -> Bags {
    let mut bags = Bags::default();
    for &((sender, from), (_, to)) in couplings.iter().filter(|(_, to)| to.0 == receiver) {
        bags[to].extend(&sender.map_or(input, |child| &children[child].output)[from]);
    }
    bags
}
