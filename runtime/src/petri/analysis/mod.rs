//! Explores what a net can do.

mod classes;
mod clocks;
mod domain;
mod error;
mod graph;
mod growth;
#[cfg(feature = "check")]
mod invariants;
mod leads_to;
mod liveness;
mod markings;
#[cfg(feature = "check")]
mod markov;
#[cfg(feature = "check")]
mod response;
mod search;
#[cfg(feature = "check")]
mod soundness;
#[cfg(feature = "check")]
mod times;
mod verdict;
mod waits;
mod witness;

pub use error::AnalysisError;
pub use graph::{Graph, Liveness};
#[cfg(feature = "check")]
pub use markov::{MarkovChain, Solution};
#[cfg(feature = "check")]
pub use response::Response;
pub use verdict::Verdict;
pub use witness::Witness;

use super::{Arc, ArcKind, Net, Transition};
use classes::Classes;
use markings::Markings;
use search::{Limits, Search, Space, Steps};

/// Questions about a net, and the limits within which they are answered.
///
/// ```
/// use scaena::petri::Net;
///
/// let mut net = Net::builder("Call");
/// let waiting = net.place("waiting", 1);
/// let [answered, lost] = net.places(["answered", "lost"]);
/// net.transition("answer").takes(waiting).gives(answered).within(1.0..=3.0);
/// net.transition("give_up").takes(waiting).gives(lost).within(4.0..=5.0);
/// let net = net.build()?;
///
/// assert_eq!(net.analysis().markings()?.states(), 3);
/// assert_eq!(net.analysis().classes()?.states(), 2);
/// net.analysis().never(|marking| marking[lost] > 0).assert_holds();
/// # Ok::<(), scaena::Error>(())
/// ```
///
/// A guard in the user's code may be true or false at any moment, a message may come at any moment, and a delay from the user's
/// code may have any length. Input places are fed without limit: their tokens are not counted, and read as 0.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Analysis<'net> {
    net: &'net Net,
    state_limit: Option<usize>,
    memory_limit: usize,
}

impl Net {
    /// Starts an [`Analysis`] with the default limits.
    pub fn analysis(&self) -> Analysis<'_> {
        Analysis { net: self, state_limit: None, memory_limit: 1 << 30 }
    }

    /// The arcs whose places the analysis counts, which are all but the input places.
    fn counted_arcs(&self, transition: Transition, kind: ArcKind) -> impl Iterator<Item = &Arc> {
        self[transition].arcs(kind).iter().filter(|arc| !self[arc.place].is_input)
    }

    fn counted_tokens(&self) -> Vec<u64> {
        self.places.iter().map(|place| if place.is_input { 0 } else { place.tokens }).collect()
    }
}

impl<'net> Analysis<'net> {
    /// Sets the most states to explore: by default 10 million markings, or 1 million classes.
    pub fn limit(self, states: usize) -> Self {
        Self { state_limit: Some(states), ..self }
    }

    /// Sets the most bytes that the explored states may fill: by default 1 GiB.
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// The reachability graph, which ignores time and priorities.
    ///
    /// # Errors
    ///
    /// At a limit, where every unbounded net ends, or if a place would overflow.
    pub fn markings(self) -> Result<Graph<'net>, AnalysisError> {
        Graph::explore(Search::new(self.net, Markings::new(self.net)), self.limits(10_000_000))
    }

    /// The linear state class graph of Berthomieu and Diaz, computed exactly.
    ///
    /// # Errors
    ///
    /// As for [`markings`](Self::markings), and if the net has what that graph does not preserve:
    /// priorities, stream rules, or several servers on an interval. The verdicts accept such nets.
    pub fn classes(self) -> Result<Graph<'net>, AnalysisError> {
        clocks::require_time_petri_net(self.net)?;
        Graph::explore(self.class_search()?, self.class_limits())
    }

    /// Checks that the transitions can fire in this order from the start: that they are a path in the
    /// class graph. It builds no graph, so the net may be unbounded.
    ///
    /// Where the net has what [`classes`](Self::classes) refuses, a sequence that is refused is impossible,
    /// and one that is accepted may be too.
    ///
    /// # Errors
    ///
    /// [`AnalysisError::CannotFire`] names the first step that is impossible.
    pub fn follow(self, sequence: impl IntoIterator<Item = Transition>) -> Result<(), AnalysisError> {
        self.walk(&Classes::new(self.net, self.memory_limit)?, sequence, |_, _| {})
    }

    /// Shows each firing of a sequence, with the key of the class after it.
    fn walk(
        self,
        classes: &Classes,
        sequence: impl IntoIterator<Item = Transition>,
        mut visit: impl FnMut(Transition, &[u64]),
    ) -> Result<(), AnalysisError> {
        let mut class = classes.initial();
        let mut steps = Steps::new(self.memory_limit);
        for (position, transition) in sequence.into_iter().enumerate() {
            classes.steps(&class, &mut steps).map_err(|stop| stop.explain(self.net, self.memory_limit))?;
            let Some((_, next)) = steps.iter().find(|&(fired, _)| fired == transition) else {
                let name = |transition: Transition| match self.net.transitions.get(transition.index()) {
                    Some(known) => known.name.clone(),
                    None => format!("{transition:?}"),
                };
                let possible = steps.iter().map(|(fired, _)| name(fired)).collect();
                return Err(AnalysisError::CannotFire { position, transition: name(transition), possible });
            };
            visit(transition, next);
            next.clone_into(&mut class);
        }
        Ok(())
    }

    fn class_search(self) -> Result<Search<'net, Classes<'net>>, AnalysisError> {
        Ok(Search::new(self.net, Classes::new(self.net, self.memory_limit)?))
    }

    fn class_limits(self) -> Limits {
        self.limits(1_000_000)
    }

    fn limits(self, default_states: usize) -> Limits {
        let states = self.state_limit.unwrap_or(default_states).min(crate::collections::MAX_STATES);
        Limits { states, bytes: self.memory_limit }
    }
}
