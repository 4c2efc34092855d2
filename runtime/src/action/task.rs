//! What is asked for, and what comes back.

use std::fmt;

use crate::Time;
use crate::kernel::{Delay, Kernel};

/// The input of an action. It names the output.
pub trait Task: Send + 'static {
    /// What the action makes. Where no real body runs it is the default, unless the environment has a
    /// [`simulated`](super::Environment::simulated) hook.
    type Output: Default + Send + 'static;
}

impl Task for () {
    type Output = ();
}

type Length<'a> = Box<dyn Fn(&Kernel) -> Time + 'a>;

#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Deadline {
    #[default]
    None,
    At(Time),
    In(Time),
}

/// All of an action but its task and its lengths.
#[derive(Clone, Debug, Default)]
pub(super) struct Terms {
    pub(super) priority: i32,
    pub(super) deadline: Deadline,
    pub(super) is_protected: bool,
    pub(super) restarts: bool,
    pub(super) units: Vec<usize>,
    pub(super) are_units_mandatory: bool,
    pub(super) threshold: Option<f64>,
}

/// A task with how long it takes and how it is to be scheduled, ready for [`submit`](super::Actions::submit).
#[must_use = "an action does nothing until it is submitted"]
pub struct Action<'a, T> {
    pub(super) task: T,
    pub(super) lengths: Vec<Length<'a>>,
    pub(super) terms: Terms,
}

impl<T> fmt::Debug for Action<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Action").field(&self.terms).finish()
    }
}

impl<'a, T: Task> Action<'a, T> {
    /// An action that takes no time, has priority 0 and no deadline, and can be preempted.
    pub fn new(task: T) -> Self {
        Self { task, lengths: Vec::new(), terms: Terms::default() }
    }

    /// How long it needs a unit. A random length is drawn when it is submitted, in every stage.
    pub fn work<K>(mut self, length: impl Delay<K> + 'a) -> Self {
        self.lengths.clear();
        self.or_work(length)
    }

    /// Adds another body for the same task. When the action first starts, it takes the longest that meets its
    /// deadline, or else the shortest.
    pub fn or_work<K>(mut self, length: impl Delay<K> + 'a) -> Self {
        self.lengths.push(Box::new(move |kernel| length.length(kernel)));
        self
    }

    /// Lets it be cut short to meet its deadline, but not below this share of its work, which is from 0 to 1.
    pub fn incremental(mut self, threshold: f64) -> Self {
        self.terms.threshold = Some(threshold);
        self
    }

    /// Its priority. The larger wins.
    pub fn priority(mut self, priority: i32) -> Self {
        self.terms.priority = priority;
        self
    }

    /// Its deadline, which may have passed.
    pub fn due_at(mut self, time: Time) -> Self {
        self.terms.deadline = Deadline::At(time);
        self
    }

    /// Its deadline, counted from its submission.
    pub fn due_in(mut self, length: Time) -> Self {
        self.terms.deadline = Deadline::In(length);
        self
    }

    /// Keeps other actions from preempting it. A unit that goes down still interrupts it.
    pub fn non_preemptible(mut self) -> Self {
        self.terms.is_protected = true;
        self
    }

    /// Has it lose its work, and start again, whenever it loses its unit.
    pub fn restarting(mut self) -> Self {
        self.terms.restarts = true;
        self
    }

    /// The units that it takes first if they are free, counted from 0.
    pub fn prefer_units(mut self, units: impl IntoIterator<Item = usize>) -> Self {
        (self.terms.units, self.terms.are_units_mandatory) = (units.into_iter().collect(), false);
        self
    }

    /// The only units that it may take, counted from 0.
    pub fn require_units(mut self, units: impl IntoIterator<Item = usize>) -> Self {
        (self.terms.units, self.terms.are_units_mandatory) = (units.into_iter().collect(), true);
        self
    }
}

/// How an action ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending<O> {
    /// It made this output.
    Completed(O),
    /// [`Ticket::stop`](super::Ticket::stop) ended it.
    Stopped,
    /// Its body returned an error or panicked, with this text.
    Failed(String),
}

/// The one message that comes back for each action.
#[non_exhaustive]
pub struct Done<T: Task> {
    /// The input, given back however the action ended.
    pub task: T,
    /// How it ended, with the output if it completed.
    pub ending: Ending<T::Output>,
    /// The ticket that `submit` returned.
    pub ticket: super::Ticket,
    /// When it was submitted.
    pub submitted: Time,
    /// When it first got a unit.
    pub started: Option<Time>,
    /// When it ended.
    pub ended: Time,
    /// How often it lost its unit to another action, or because the unit went down.
    pub preemptions: u32,
    /// The share of its work that was done, from 0 to 1.
    pub share: f64,
    /// Which of its bodies it took, in the order in which they were given.
    pub body: usize,
    /// Whether it completed no later than its deadline, if it had one.
    pub met_deadline: bool,
}

impl<T: Task> Done<T> {
    /// The output, if it completed.
    pub fn output(&self) -> Option<&T::Output> {
        if let Ending::Completed(output) = &self.ending { Some(output) } else { None }
    }
}

impl<T: Task<Output: fmt::Debug> + fmt::Debug> fmt::Debug for Done<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Done")
            .field("task", &self.task)
            .field("ending", &self.ending)
            .field("ended", &self.ended)
            .finish_non_exhaustive()
    }
}
