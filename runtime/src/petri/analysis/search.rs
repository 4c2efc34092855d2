//! Breadth-first search of markings or classes, so that the first path to a state is a shortest one.

use super::{AnalysisError, Witness};
use crate::collections::{Keys, Store};
use crate::petri::{Net, Place, Transition};

/// The states of a net, each packed into a key of words.
pub(super) trait Space {
    fn initial(&self) -> Vec<u64>;

    /// Overwrites `steps` with the firings that are possible in a state.
    fn steps(&self, key: &[u64], steps: &mut Steps) -> Result<(), Stop>;

    /// Overwrites `tokens` with a state's marking.
    fn unpack(&self, key: &[u64], tokens: &mut Vec<u64>);

    /// Makes room for more tokens in a place, repacking the store. False if there is no more.
    fn widen(&mut self, _place: Place, _store: &mut Store, _bytes: usize) -> Result<bool, Stop> {
        Ok(false)
    }
}

/// Why a state's steps could not be listed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    Overflow(Place),
    Memory,
}

impl Stop {
    pub(super) fn explain(self, net: &Net, memory_limit: usize) -> AnalysisError {
        match self {
            Self::Overflow(place) => AnalysisError::Overflow { place: net[place].name.clone() },
            Self::Memory => AnalysisError::TooMuchMemory { limit: memory_limit },
        }
    }
}

/// The transitions that can fire in one state, with the keys they lead to.
pub(super) struct Steps {
    transitions: Vec<Transition>,
    keys: Keys,
    memory_limit: usize,
}

impl Steps {
    pub(super) fn new(memory_limit: usize) -> Self {
        Self { transitions: Vec::new(), keys: Keys::default(), memory_limit }
    }

    pub(super) fn clear(&mut self) {
        self.transitions.clear();
        self.keys.clear();
    }

    /// Adds a step, and lends its key for changes.
    #[inline]
    pub(super) fn push(&mut self, transition: Transition, key: &[u64]) -> Result<&mut [u64], Stop> {
        if self.keys.bytes() > self.memory_limit {
            return Err(Stop::Memory);
        }
        self.transitions.push(transition);
        Ok(self.keys.push(key))
    }

    pub(super) fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (Transition, &[u64])> {
        self.transitions.iter().enumerate().map(|(index, &transition)| (transition, self.keys.get(index)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) states: usize,
    pub(super) bytes: usize,
}

/// The states found so far. Edges are not kept: they are computed again when they are needed.
pub(super) struct Search<'net, S: ?Sized> {
    pub(super) net: &'net Net,
    pub(super) store: Store,
    /// The state from which each was first reached. State 0 is the initial one.
    parents: Vec<u32>,
    pub(super) space: S,
}

impl<'net, S: Space> Search<'net, S> {
    pub(super) fn new(net: &'net Net, space: S) -> Self {
        let mut store = Store::new();
        store.insert(&space.initial());
        Self { net, store, parents: vec![0], space }
    }

    /// Visits each state with the transitions that can fire in it, until `visit` finds something.
    pub(super) fn run<Found>(
        &mut self,
        limits: Limits,
        mut visit: impl FnMut(&Self, usize, &[Transition]) -> Option<Found>,
    ) -> Result<Option<Found>, AnalysisError> {
        let net = self.net;
        let explain = |stop: Stop| stop.explain(net, limits.bytes);
        let mut steps = Steps::new(limits.bytes);
        let mut state = 0;
        while state < self.store.len() {
            match self.space.steps(self.store.get(state), &mut steps) {
                Ok(()) => {}
                Err(Stop::Overflow(place))
                    if self.space.widen(place, &mut self.store, limits.bytes).map_err(explain)? =>
                {
                    continue;
                }
                Err(stop) => return Err(explain(stop)),
            }
            if let Some(found) = visit(self, state, steps.transitions()) {
                return Ok(Some(found));
            }
            steps.iter().for_each(|(_, key)| self.store.warm(key));
            for (_, key) in steps.iter() {
                if self.store.insert(key) {
                    self.parents.push(state as u32);
                }
            }
            if self.store.len() > limits.states {
                return Err(AnalysisError::TooManyStates { limit: limits.states, growing: self.growing() });
            }
            if self.store.bytes() + size_of_val(&*self.parents) > limits.bytes {
                return Err(explain(Stop::Memory));
            }
            state += 1;
        }
        Ok(None)
    }

    fn growing(&self) -> Option<(String, u64)> {
        let tokens = self.tokens(self.store.len() - 1);
        let places = self.net.places.iter().zip(tokens);
        let grown = places.filter(|(place, tokens)| *tokens > place.tokens.max(1));
        let (place, tokens) = grown.max_by_key(|(place, tokens)| tokens - place.tokens)?;
        Some((place.name.clone(), tokens))
    }
}

impl<S: Space + ?Sized> Search<'_, S> {
    pub(super) fn tokens(&self, state: usize) -> Vec<u64> {
        let mut tokens = Vec::new();
        self.space.unpack(self.store.get(state), &mut tokens);
        tokens
    }

    /// The steps of a state that has been visited.
    pub(super) fn revisit(&self, state: usize, steps: &mut Steps) {
        self.space.steps(self.store.get(state), steps).expect("they were listed before");
    }

    /// The steps of a state in a complete search, each with the state that it leads to.
    pub(super) fn successors(
        &self,
        state: usize,
        steps: &mut Steps,
    ) -> impl Iterator<Item = (Transition, usize)> {
        self.revisit(state, steps);
        steps.iter().for_each(|(_, key)| self.store.warm(key));
        steps
            .iter()
            .map(|(transition, key)| (transition, self.store.find(key).expect("the search is complete")))
    }

    /// For each state of a complete search, whether some path of steps that count leads from it to a goal.
    pub(super) fn can_reach(
        &self,
        is_goal: impl Fn(usize) -> bool,
        counts: impl Fn(Transition) -> bool,
    ) -> Vec<bool> {
        let (states, mut steps) = (self.store.len(), Steps::new(usize::MAX));
        let mut backward = Vec::new();
        for state in 0..states {
            backward.extend(
                self.successors(state, &mut steps)
                    .filter(|step| counts(step.0))
                    .map(|(_, next)| (next as u32, state as u32)),
            );
        }
        backward.sort_unstable();
        let mut reaches: Vec<_> = (0..states).map(is_goal).collect();
        let mut open: Vec<_> = (0..states as u32).filter(|&state| reaches[state as usize]).collect();
        while let Some(state) = open.pop() {
            let edges = &backward[backward.partition_point(|edge| edge.0 < state)..];
            let sources = edges.iter().take_while(|edge| edge.0 == state).map(|edge| edge.1);
            open.extend(sources.filter(|&source| !std::mem::replace(&mut reaches[source as usize], true)));
        }
        reaches
    }

    /// The states before this one on its shortest path, nearest first.
    pub(super) fn ancestors(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&state| (state > 0).then(|| self.parents[state] as usize)).skip(1)
    }

    /// A shortest path from the start: each firing with the state it leaves.
    pub(super) fn path(&self, mut state: usize) -> Vec<(usize, Transition)> {
        let mut steps = Steps::new(usize::MAX);
        let mut path = Vec::new();
        for parent in self.ancestors(state) {
            self.revisit(parent, &mut steps);
            let step = steps.iter().find(|&(_, key)| key == self.store.get(state));
            path.push((parent, step.expect("a parent leads to its child").0));
            state = parent;
        }
        path.reverse();
        path
    }

    pub(super) fn witness(&self, state: usize, finding: String) -> Witness {
        let sequence = self.path(state).into_iter().map(|(_, transition)| transition).collect();
        Witness::new(self.net, finding, sequence, self.tokens(state))
    }
}
