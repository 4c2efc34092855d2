//! The clock of a plain chart, and the timers and tasks that it has started.

use core::time::Duration;

use super::table::Id;

/// The state of one `after`, `every` or `task`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Countdown<R, L> {
    /// The next entry starts it afresh.
    #[default]
    Idle,
    /// It will come due.
    Running(R),
    /// Its transition is being taken.
    Firing,
    /// It has fired, and its state was not left by that.
    Spent,
    /// It has `#[resume]`, and its state was left with this much to go.
    Paused(L),
}

/// The timer of a plain chart.
pub type ChartTimer = Countdown<Deadline, Duration>;

/// A chart's time. A sub-chart is handed that of its parent for each call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clock {
    pub(crate) now: Duration,
    pub(crate) timers_started: u64,
}

/// When a timer is due. Of two at one instant, the one started first fires first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Deadline {
    /// `Duration::MAX` is never.
    pub(crate) due: Duration,
    /// How many timers had started, and below that which timer this is.
    order: u64,
}

/// Names one run of a state's `task`. Another visit to the state has another.
///
/// It means something only to the chart that gave it, and not to one that is restored from that chart's snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskId(u64);

impl Deadline {
    /// How many timers had started on its clock, with this one.
    #[cfg(feature = "check")]
    pub(crate) fn count(self) -> u64 {
        self.order >> Id::BITS
    }

    pub(crate) fn timer(self) -> Id {
        self.order as Id
    }

    pub(crate) fn task(self) -> TaskId {
        TaskId(self.order)
    }
}

impl Clock {
    /// The clock of a new chart, and the stand-in for that of a chart which has none.
    pub const ZERO: Self = Self { now: Duration::ZERO, timers_started: 0 };

    /// What it reads.
    pub fn now(&self) -> Duration {
        self.now
    }

    pub(crate) fn deadline(&mut self, timer: Id, length: Duration) -> Deadline {
        self.timers_started += 1;
        Deadline {
            due: self.now.saturating_add(length),
            order: self.timers_started << Id::BITS | u64::from(timer),
        }
    }

    pub(crate) fn until(&self, deadline: Deadline) -> Duration {
        if deadline.due == Duration::MAX { Duration::MAX } else { deadline.due.saturating_sub(self.now) }
    }
}

pub(crate) fn running(timers: &[ChartTimer]) -> impl Iterator<Item = Deadline> + Clone {
    timers.iter().filter_map(|timer| if let Countdown::Running(due) = timer { Some(*due) } else { None })
}

pub(super) fn earliest(timers: &[ChartTimer]) -> Option<Deadline> {
    running(timers).filter(|deadline| deadline.due != Duration::MAX).min()
}

/// When the first of the timers, or of those of the sub-charts, is due.
#[inline]
pub fn next_deadline<const N: usize>(
    timers: &[ChartTimer],
    inner: [Option<Duration>; N],
) -> Option<Duration> {
    earliest(timers).map(|deadline| deadline.due).into_iter().chain(inner.into_iter().flatten()).min()
}

/// The first task after this one, among the timers that are `tasks` and the first of each sub-chart.
pub fn next_task(
    timers: &[ChartTimer],
    tasks: &[Id],
    inner: &[Option<TaskId>],
    after: Option<TaskId>,
) -> Option<TaskId> {
    let own = running(timers).filter(|deadline| tasks.contains(&deadline.timer())).map(Deadline::task);
    own.filter(|&task| Some(task) > after).chain(inner.iter().flatten().copied()).min()
}

/// The timer that stands for a running task.
pub fn timer_of(timers: &[ChartTimer], task: TaskId) -> Option<Id> {
    running(timers).find(|deadline| deadline.task() == task).map(Deadline::timer)
}
