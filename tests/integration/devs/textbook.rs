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
    /// Whether input that comes with the deadline takes the place of the output.
    fn discards(&self) -> bool;
    fn discard(&mut self, input: &Bags);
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
    /// When it was added to the model, among all atomics.
    pub rank: usize,
    /// Of an imminent atomic that discards: whether it has given its output, once that is decided.
    has_output: Option<bool>,
    output: Bags,
}

impl<A: Devs> Processor<A> {
    pub fn new(body: Body<A>, now: f64) -> Self {
        Self { body, last: now, rank: 0, has_output: None, output: Bags::default() }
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
            Body::Atomic(atomic, _) if is_imminent && self.has_output.unwrap_or(!atomic.discards()) => {
                atomic.output()
            }
            Body::Atomic(..) => Bags::default(),
            Body::Coupled(children, couplings) => {
                children.iter_mut().for_each(|child| _ = child.collect(now));
                route(None, couplings, children, &Bags::default())
            }
        };
        &self.output
    }

    /// Has the imminent atomics that discard decide one at a time, each seeing the outputs so far.
    pub fn decide(&mut self, now: f64) {
        let mut undecided = Vec::new();
        self.find_undecided(now, &[], &mut undecided);
        undecided.sort();
        for (_, path) in undecided {
            self.collect(now);
            self.at(&path).has_output = Some(self.input_at(now, &path, &Bags::default()) == 0);
        }
    }

    fn find_undecided(&self, now: f64, path: &[usize], found: &mut Vec<(usize, Vec<usize>)>) {
        match &self.body {
            Body::Atomic(atomic, _) => {
                found.extend((self.next() == now && atomic.discards()).then(|| (self.rank, path.to_vec())))
            }
            Body::Coupled(children, _) => {
                children
                    .iter()
                    .enumerate()
                    .for_each(|(at, child)| child.find_undecided(now, &[path, &[at]].concat(), found));
            }
        }
    }

    /// How many values would reach an atomic.
    fn input_at(&self, now: f64, path: &[usize], input: &Bags) -> usize {
        match &self.body {
            // What is sent at time 0 has no delay, and so comes after every turn.
            Body::Atomic(_, direct) => {
                input.concat().len() + if now > 0.0 { direct.concat().len() } else { 0 }
            }
            Body::Coupled(children, couplings) => {
                children[path[0]].input_at(now, &path[1..], &route(Some(path[0]), couplings, children, input))
            }
        }
    }

    /// The second half: inputs go down, and transitions run.
    pub fn transit(&mut self, now: f64, mut input: Bags) {
        let (is_imminent, has_output) = (self.next() == now, self.has_output.take());
        match &mut self.body {
            Body::Atomic(atomic, direct) => {
                input.iter_mut().zip(direct).for_each(|(bag, direct)| bag.append(direct));
                match (is_imminent, input.iter().any(|bag| !bag.is_empty())) {
                    (true, true) if has_output == Some(false) => atomic.discard(&input),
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
