//! Makes a random chart that `statechart!` accepts.

use fastrand::Rng;

use super::{Block, Chart, EVENTS, Guard, Id, Kind, Node, ROOT, Transition, Trigger};

struct Generator {
    rng: Rng,
    chart: Chart,
    has_regions: bool,
    is_large: bool,
    states_left: usize,
}

/// Two in five have no `parallel`, and so have their routes written out, unless they are among the few large ones.
pub fn generate(seed: u64) -> Chart {
    let (has_regions, is_large) = (seed % 5 >= 2, seed % 100 == 1);
    let states_left = match (is_large, has_regions) {
        (true, _) => 70,
        (false, true) => 11,
        (false, false) => 6,
    };
    let chart = Chart { nodes: Vec::new() };
    let mut generator = Generator { rng: Rng::with_seed(seed), chart, has_regions, is_large, states_left };
    generator.add(Kind::State, None, 0);
    (0..generator.chart.nodes.len()).for_each(|id| generator.fill(id));
    generator.chart
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick(&mut self, is_fit: impl Fn(&Chart, Id) -> bool) -> Option<Id> {
        let fit: Vec<_> = (1..self.chart.nodes.len()).filter(|&id| is_fit(&self.chart, id)).collect();
        self.rng.choice(fit)
    }

    fn add(&mut self, kind: Kind, parent: Option<Id>, depth: usize) {
        let (id, has_variable) = (self.chart.nodes.len(), kind.is_state() && self.chance(15));
        self.chart.nodes.push(Node { kind, parent, has_variable, ..Node::default() });
        parent.inspect(|&parent| self.chart.nodes[parent].children.push(id));
        self.states_left = self.states_left.saturating_sub(kind.is_state().into());
        let is_region = parent.is_some_and(|parent| self.chart.kind(parent) == Kind::Parallel);
        let nests = self.states_left > 0 && depth < 5 && self.chance(if is_region { 85 } else { 50 });
        if id == ROOT || kind == Kind::Parallel || (kind == Kind::State && nests) {
            self.add_children(id, depth + 1);
        }
    }

    fn add_children(&mut self, id: Id, depth: usize) {
        let is_parallel = self.chart.kind(id) == Kind::Parallel;
        let mut kinds = Vec::new();
        for _ in 0..self.rng.usize(1..=2) + usize::from(is_parallel || id == ROOT) {
            let splits =
                self.has_regions && self.states_left > 3 && self.chance(if id == ROOT { 60 } else { 20 });
            kinds.push(if splits { Kind::Parallel } else { Kind::State });
        }
        let extras = [
            (
                Kind::Final,
                if is_parallel {
                    0
                } else if id == ROOT {
                    15
                } else {
                    60
                },
            ),
            (Kind::Choice, if is_parallel { 0 } else { 20 }),
            (Kind::History, if id == ROOT { 0 } else { 30 }),
            (Kind::DeepHistory, if id == ROOT { 0 } else { 30 }),
        ];
        for (kind, percent) in extras {
            if self.chance(percent) {
                // A chart that began in its `final` would test little.
                kinds.insert(self.rng.usize(usize::from(id == ROOT)..=kinds.len()), kind);
            }
        }
        kinds.into_iter().for_each(|kind| self.add(kind, Some(id), depth));
        while id == ROOT && self.states_left > 3 {
            self.add(Kind::State, Some(id), depth);
        }
    }

    fn fill(&mut self, id: Id) {
        let (kind, parent) = (self.chart.kind(id), self.chart.nodes[id].parent);
        let has_initial = self.chance(40);
        self.chart.nodes[id].initial = match parent {
            Some(parent) if has_initial && kind.is_history() => self.targets(|chart, target| {
                let is_sibling_history =
                    chart.kind(target).is_history() && chart.nodes[target].parent == Some(parent);
                chart.is_descendant(target, parent) && !is_sibling_history
            }),
            _ if has_initial && kind == Kind::State => self.targets(|chart, target| {
                chart.is_descendant(target, id) && (id != ROOT || chart.kind(target) != Kind::Final)
            }),
            _ => Vec::new(),
        };
        (self.chart.nodes[id].entry, self.chart.nodes[id].exit) = (self.block(id), self.block(id));
        let mut triggers = Vec::new();
        if kind == Kind::Choice {
            triggers.resize(self.rng.usize(2..=3), Trigger::Branch);
        } else if matches!(kind, Kind::State | Kind::Parallel) {
            let fewest = usize::from(self.chart.nodes[id].children.is_empty());
            // The chart's own transitions have a route from every leaf, so these are too many to write out.
            let count = if self.is_large && id == ROOT { 16 } else { self.rng.usize(fewest..=2) };
            triggers.extend((0..count).map(|_| self.trigger()));
            triggers.extend((id != ROOT && self.can_finish(id) && self.chance(80)).then_some(Trigger::Done));
            self.chart.nodes[id].defers = (id != ROOT && self.chance(12)).then(|| self.rng.usize(..EVENTS));
        }
        let count = triggers.len();
        for (at, trigger) in triggers.into_iter().enumerate() {
            let transition = self.transition(id, trigger, at + 1 == count);
            self.chart.nodes[id].transitions.push(transition);
        }
    }

    fn can_finish(&self, id: Id) -> bool {
        let children = self.chart.child_states(id);
        match self.chart.kind(id) {
            Kind::Parallel => children.iter().all(|&region| self.can_finish(region)),
            _ => children.iter().any(|&child| self.chart.kind(child) == Kind::Final),
        }
    }

    fn trigger(&mut self) -> Trigger {
        let event = self.rng.usize(..EVENTS);
        match self.rng.u8(..100) {
            ..58 => Trigger::On(vec![event]),
            58..74 => Trigger::On(vec![event, (event + 1) % EVENTS]),
            74..78 => Trigger::OnAny,
            78..90 => Trigger::Always,
            90..97 => Trigger::After(self.rng.u64(1..=4)),
            _ => Trigger::Every(self.rng.u64(1..=3)),
        }
    }

    fn transition(&mut self, source: Id, trigger: Trigger, is_last: bool) -> Transition {
        let is_guarded =
            if trigger == Trigger::Branch { !is_last } else { trigger == Trigger::Always || self.chance(35) };
        let guard = is_guarded.then(|| match (self.rng.u8(..4), self.variable(source)) {
            (0, _) => Guard::IsIn(self.state()),
            (1, Some(owner)) => Guard::IsEven(owner),
            _ => Guard::Coin(self.rng.u64(..1000)),
        });
        let node = &self.chart.nodes[source];
        let (parent, is_compound) =
            (node.parent.unwrap_or(ROOT), node.kind == Kind::State && !node.children.is_empty());
        let is_local = is_compound && self.chance(30);
        let targets = if is_local {
            self.targets(|chart, target| chart.is_descendant(target, source))
        } else if trigger != Trigger::Branch && self.chance(12) {
            Vec::new()
        } else {
            let within = if self.chance(60) { parent } else { ROOT };
            self.targets(|chart, target| {
                chart.is_descendant(target, within) && (target != source || trigger != Trigger::Branch)
            })
        };
        Transition { trigger, guard, targets, is_local, block: self.block(source) }
    }

    /// Up to three targets that can be active together.
    fn targets(&mut self, is_fit: impl Fn(&Chart, Id) -> bool) -> Vec<Id> {
        let mut targets = Vec::new();
        while targets.is_empty() || (targets.len() < 3 && self.chance(50)) {
            let fits = |chart: &Chart, id| {
                is_fit(chart, id) && targets.iter().all(|&other| are_orthogonal(chart, id, other))
            };
            let Some(target) = self.pick(fits) else { break };
            targets.push(target);
        }
        targets
    }

    fn state(&mut self) -> Id {
        self.pick(|chart, id| chart.kind(id).is_state()).expect("a chart has a state")
    }

    fn variable(&self, id: Id) -> Option<Id> {
        [id].into_iter().chain(self.chart.ancestors(id)).find(|&owner| self.chart.nodes[owner].has_variable)
    }

    fn block(&mut self, id: Id) -> Block {
        match (self.rng.u8(..10), self.variable(id)) {
            (0, _) => Block::Raise(self.rng.usize(..EVENTS)),
            (1, _) => Block::NoteIsIn(self.state()),
            (2..6, Some(owner)) => Block::Count(owner),
            _ => Block::Nothing,
        }
    }
}

/// Whether two nodes lie in different regions of a `parallel`. A history stands for its parent.
fn are_orthogonal(chart: &Chart, a: Id, b: Id) -> bool {
    let [a, b] =
        [a, b].map(|id| chart.nodes[id].parent.filter(|_| chart.kind(id).is_history()).unwrap_or(id));
    let common = chart.ancestors(a).find(|&outer| chart.is_descendant(b, outer));
    let is_nested = a == b || chart.is_descendant(a, b) || chart.is_descendant(b, a);
    !is_nested && common.is_some_and(|common| chart.kind(common) == Kind::Parallel)
}
