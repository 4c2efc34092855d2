//! A net of exponential and immediate transitions as a Markov chain.
//!
//! Vanishing markings stay in the chain, with weights in place of rates. Flows balance in them as in the others, so
//! one method serves for both, and their loops need nothing more. They only count for no time.

mod blocks;
mod chain;
mod elimination;
mod iteration;
mod long_run;
mod matrix;
mod solution;
mod transient;
mod wide;

use std::fmt;
use std::sync::Arc;

pub use solution::Solution;

use super::{Analysis, AnalysisError};
use crate::Time;
use crate::petri::Marking;
use chain::Chain;

/// The Markov chain of a net, from [`Analysis::markov_chain`].
///
/// ```
/// # use scaena::petri::Net;
/// let mut net = Net::builder("Machine");
/// let (up, down) = (net.place("up", 1), net.place("down", 0));
/// let fail = net.transition("fail").takes(up).gives(down).rate(1.0).id();
/// net.transition("mend").takes(down).gives(up).rate(3.0);
/// let net = net.build()?;
///
/// let chain = net.analysis().markov_chain()?;
/// let steady = chain.steady_state()?;
/// assert!((steady.tokens(down) - 0.25).abs() < 1e-12 && (steady.rate(fail) - 0.75).abs() < 1e-12);
/// assert_eq!(chain.mean_time_until(|marking| marking[down] > 0)?, 1.0);
/// # Ok::<(), scaena::Error>(())
/// ```
pub struct MarkovChain<'net>(Arc<Chain<'net>>);

impl<'net> Analysis<'net> {
    /// The Markov chain of a net whose transitions are exponential or immediate.
    ///
    /// # Errors
    ///
    /// [`AnalysisError::NotMarkovian`] names a transition that has another timing, that depends on the user's code or
    /// on the outside, or that is in a loop of immediate transitions with no way out. The limits are those of
    /// [`markings`](Self::markings).
    pub fn markov_chain(self) -> Result<MarkovChain<'net>, AnalysisError> {
        Chain::new(self).map(|chain| MarkovChain(Arc::new(chain)))
    }
}

impl<'net> MarkovChain<'net> {
    /// The number of markings that can be reached, with those that are left at once.
    pub fn states(&self) -> usize {
        self.0.matrix.states()
    }

    /// The long run. If the net can end up in several closed classes of markings, each counts by its probability.
    ///
    /// # Errors
    ///
    /// [`AnalysisError::Unsolved`] if no method converges within its limits.
    pub fn steady_state(&self) -> Result<Solution<'net>, AnalysisError> {
        long_run::steady_state(&self.0).map(|solved| Solution::new(self.0.clone(), solved))
    }

    /// The state at a time, counted from the initial marking.
    ///
    /// # Errors
    ///
    /// [`AnalysisError::Unsolved`] if the time is negative or not finite, or is out of reach: a large chain then
    /// takes very many steps until that time, and has not settled by then.
    pub fn at(&self, time: Time) -> Result<Solution<'net>, AnalysisError> {
        transient::at(&self.0, time).map(|solved| Solution::new(self.0.clone(), solved))
    }

    /// The mean time from the initial marking until a condition first holds, if only for an instant. It is infinite if
    /// the condition may never hold.
    ///
    /// # Errors
    ///
    /// As for [`steady_state`](Self::steady_state).
    pub fn mean_time_until(
        &self,
        mut condition: impl FnMut(&Marking) -> bool,
    ) -> Result<Time, AnalysisError> {
        let is_met: Vec<_> = self.0.map_markings(0..self.states(), |_, marking| condition(marking)).collect();
        long_run::mean_time_until(&self.0, &is_met)
    }
}

impl fmt::Debug for MarkovChain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MarkovChain").field("states", &self.states()).finish_non_exhaustive()
    }
}
