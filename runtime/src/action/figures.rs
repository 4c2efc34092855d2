//! What every pool reports.

use super::job::Facts;
use crate::kernel::ext::ModelExt;
use crate::kernel::{Kernel, Model};
use crate::stats::{Counter, Level, Tally};

/// Further priorities count only in the pool's own figures.
const MOST_PRIORITIES: usize = 64;

/// The statistics of a pool, named `pool.busy` and so on. The pool also reports `pool.use`, the busy share of its
/// units, and the same figures under `pool.priority[n]` for each priority, from when it first sees it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PoolFigures {
    /// The units that have an action.
    pub busy: Level,
    /// The actions that wait for a unit.
    pub queue: Level,
    /// Each completed action's whole time in the queue.
    pub wait: Tally,
    /// Each completed action's time from submission to end.
    pub response: Tally,
    /// The actions that completed.
    pub completed: Counter,
    /// The times that an action lost its unit.
    pub preemptions: Counter,
    /// The actions that completed after their deadline.
    pub missed: Counter,
    /// How long after its deadline each of those completed.
    pub missed_by: Tally,
}

impl PoolFigures {
    pub(super) fn new(scope: &Model) -> Self {
        Self {
            busy: scope.level("busy", 0.0),
            queue: scope.level("queue", 0.0),
            wait: scope.tally("wait"),
            response: scope.tally("response"),
            completed: scope.counter("completed"),
            preemptions: scope.counter("preemptions"),
            missed: scope.counter("missed"),
            missed_by: scope.yielding().tally("missed_by"),
        }
    }

    pub(super) fn complete(&self, facts: &Facts, kernel: &Kernel) {
        kernel.record(self.wait, facts.waited);
        kernel.record(self.response, kernel.now() - facts.submitted);
        kernel.count(self.completed);
        if kernel.now() > facts.deadline {
            kernel.count(self.missed);
            kernel.record(self.missed_by, kernel.now() - facts.deadline);
        }
    }
}

pub(super) struct Figures {
    pub(super) all: PoolFigures,
    by_priority: Vec<(i32, PoolFigures)>,
}

impl Figures {
    pub(super) fn new(scope: &Model) -> Self {
        Self { all: PoolFigures::new(scope), by_priority: Vec::new() }
    }

    /// Feeds the pool's figures, and those of one priority.
    #[inline]
    pub(super) fn feed(&mut self, priority: i32, kernel: &Kernel, feed: impl Fn(&PoolFigures)) {
        let known = self.by_priority.iter().position(|(known, _)| *known == priority);
        feed(&self.all);
        if let Some(at) = known.or_else(|| self.add_priority(priority, kernel)) {
            feed(&self.by_priority[at].1);
        }
    }

    #[cold]
    fn add_priority(&mut self, priority: i32, kernel: &Kernel) -> Option<usize> {
        let at = Some(self.by_priority.len()).filter(|&at| at < MOST_PRIORITIES)?;
        let scope =
            kernel.restructure(|model| model.scope_of(kernel.id()).nested(format!("priority[{priority}]")));
        self.by_priority.push((priority, PoolFigures::new(&scope)));
        Some(at)
    }
}
