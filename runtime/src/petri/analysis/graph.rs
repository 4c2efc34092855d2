//! A whole graph of markings or classes, and what can be read from it.

use std::fmt;

use super::search::{Limits, Search, Space, Steps};
use super::verdict::{CONDITION_MET, DEADLOCK, cannot_fire};
use super::{AnalysisError, Witness, liveness};
use crate::petri::{Marking, Transition};

/// The complete graph of a net's [markings](super::Analysis::markings) or [classes](super::Analysis::classes).
///
/// It takes guards in the user's code as true, and input places as fed. The [verdicts](super::Verdict) allow for the opposite too.
pub struct Graph<'net> {
    pub(super) search: Box<Search<'net, dyn Space + Send + Sync + 'net>>,
    edges: u64,
    dead: Vec<u32>,
}

/// Whether a transition can go on firing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Liveness {
    /// From every state of the graph, some path fires it.
    Live,
    /// It can fire, but never again after this shortest sequence.
    Mortal(Witness),
    /// It can never fire.
    Dead,
}

impl<'net> Graph<'net> {
    pub(super) fn explore(
        mut search: Search<'net, impl Space + Send + Sync + 'net>,
        limits: Limits,
    ) -> Result<Self, AnalysisError> {
        let (mut edges, mut dead) = (0, Vec::new());
        search.run(limits, |_, state, transitions| {
            edges += transitions.len() as u64;
            dead.extend(transitions.is_empty().then_some(state as u32));
            None::<()>
        })?;
        Ok(Self { search: Box::new(search), edges, dead })
    }

    /// The number of markings, or of classes.
    pub fn states(&self) -> usize {
        self.search.store.len()
    }

    /// The number of pairs of a state and a transition that can fire in it.
    pub fn edges(&self) -> u64 {
        self.edges
    }

    /// A state's marking, in the order of the places. States are numbered from 0, the initial one, and nearest first.
    ///
    /// # Panics
    ///
    /// If there is no such state.
    pub fn tokens(&self, state: usize) -> Vec<u64> {
        self.search.tokens(state)
    }

    /// The transitions that can fire in a state, each with the state that it leads to.
    ///
    /// # Panics
    ///
    /// If there is no such state.
    pub fn successors(&self, state: usize) -> Vec<(Transition, usize)> {
        self.search.successors(state, &mut Steps::new(usize::MAX)).collect()
    }

    /// The markings in which nothing can fire, nearest first, each in the order of the places.
    pub fn dead_markings(&self) -> impl ExactSizeIterator<Item = Vec<u64>> {
        self.dead.iter().map(|&state| self.search.tokens(state as usize))
    }

    /// A shortest sequence that ends in a dead marking.
    pub fn deadlock(&self) -> Option<Witness> {
        self.dead.first().map(|&state| self.search.witness(state as usize, DEADLOCK.into()))
    }

    /// The most tokens that each place ever holds, in the order of the places.
    pub fn bounds(&self) -> Vec<u64> {
        let mut bounds = self.search.tokens(0);
        let mut tokens = Vec::new();
        for state in 1..self.states() {
            self.search.space.unpack(self.search.store.get(state), &mut tokens);
            bounds.iter_mut().zip(&tokens).for_each(|(bound, &tokens)| *bound = tokens.max(*bound));
        }
        bounds
    }

    /// A shortest sequence that ends in a marking that meets the condition.
    pub fn find(&self, mut condition: impl FnMut(&Marking) -> bool) -> Option<Witness> {
        let mut tokens = Vec::new();
        let state = (0..self.states()).find(|&state| {
            self.search.space.unpack(self.search.store.get(state), &mut tokens);
            condition(&Marking::new(self.search.net, &tokens))
        })?;
        Some(self.search.witness(state, CONDITION_MET.into()))
    }

    /// The liveness of each transition, in their order.
    pub fn liveness(&self) -> Vec<Liveness> {
        let net = self.search.net;
        let liveness = |(transition, death)| match death {
            None => Liveness::Live,
            Some(0) => Liveness::Dead,
            Some(state) => Liveness::Mortal(self.search.witness(state, cannot_fire(net, transition, state))),
        };
        net.transitions().zip(liveness::deaths(&self.search, |_, _| true)).map(liveness).collect()
    }
}

impl fmt::Debug for Graph<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Graph")
            .field("states", &self.states())
            .field("edges", &self.edges)
            .finish_non_exhaustive()
    }
}
