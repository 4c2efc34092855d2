//! The order in which actions get units.

use crate::Time;

/// An action, as a [`Scheduler`] sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its priority. The larger wins.
    pub priority: i32,
    /// Its deadline, or infinity.
    pub deadline: Time,
    /// When it was submitted.
    pub submitted: Time,
    /// The work that it has left.
    pub left: Time,
}

/// Decides which waiting action is next, and whether it takes a unit from a running one. The same code runs in
/// every stage.
///
/// ```
/// use scaena::action::{Candidate, Scheduler};
///
/// struct ShortestFirst;
///
/// impl Scheduler for ShortestFirst {
///     fn urgency(&self, action: &Candidate) -> f64 {
///         -action.left
///     }
/// }
/// ```
pub trait Scheduler: 'static {
    /// The larger goes first, and of two equal ones the earlier submitted. It is asked whenever the action joins
    /// the queue or gets a unit.
    fn urgency(&self, action: &Candidate) -> f64;

    /// Whether the first waiting action takes the unit of the least urgent one that is running.
    #[allow(unused_variables, reason = "the names document the default")]
    fn preempts(&self, waiting: &Candidate, running: &Candidate) -> bool {
        false
    }
}

/// Serves actions in the order of their submission, and never preempts.
#[derive(Clone, Copy, Debug, Default)]
pub struct FirstComeFirstServed;

impl Scheduler for FirstComeFirstServed {
    fn urgency(&self, _: &Candidate) -> f64 {
        0.0
    }
}

/// Serves the highest priority first, and preempts the lowest.
#[derive(Clone, Copy, Debug, Default)]
pub struct FixedPriority;

impl Scheduler for FixedPriority {
    fn urgency(&self, action: &Candidate) -> f64 {
        action.priority.into()
    }

    fn preempts(&self, waiting: &Candidate, running: &Candidate) -> bool {
        waiting.priority > running.priority
    }
}

/// Serves the earliest deadline first, and preempts the latest.
#[derive(Clone, Copy, Debug, Default)]
pub struct EarliestDeadlineFirst;

impl Scheduler for EarliestDeadlineFirst {
    fn urgency(&self, action: &Candidate) -> f64 {
        -action.deadline
    }

    fn preempts(&self, waiting: &Candidate, running: &Candidate) -> bool {
        waiting.deadline < running.deadline
    }
}
