//! Plain charts, whose owner moves their clock. Nothing here needs `std` or an allocator.

use core::fmt;
use core::time::Duration;

use super::outcome::{ChartError, Outcome};
use super::protocol::Run;
use super::protocol::{Blocks, Countdown, Cue, Host, Raised, Step, common_calls};
use super::select::select;
use super::state::{Chart, Configuration, State};
use super::table::Id;
use crate::debug_of::WriteValue;

/// The `cx` of a plain `chart` with states `S`, events `E`, outputs `O` and lent `Io`.
pub struct ChartContext<'a, S: State, E, O = (), Io: ?Sized = ()> {
    /// What the caller has lent for this call.
    pub io: &'a mut Io,
    step: Step<'a, S, E>,
    clock: Clock,
    sink: &'a mut dyn FnMut(O),
}

impl<S: State, E, O, Io: ?Sized> fmt::Debug for ChartContext<'_, S, E, O, Io> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ChartContext").field("active", &self.step.active).finish_non_exhaustive()
    }
}

impl<'a, S: State, E, O, Io: ?Sized> ChartContext<'a, S, E, O, Io> {
    common_calls!();

    /// Hands an output to the caller's sink.
    #[inline]
    pub fn emit(&mut self, output: O) {
        (self.sink)(output);
    }

    /// The chart's clock. In a timer's transition it is the time at which that timer was due.
    #[inline]
    pub fn now(&self) -> Duration {
        self.clock.now
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __new(
        active: Configuration<S>,
        raised: &'a mut [Option<Raised<E>>],
        clock: Clock,
        io: &'a mut Io,
        sink: &'a mut dyn FnMut(O),
    ) -> Self {
        Self { io, step: Step::new(active, raised), clock, sink }
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __clock(&self) -> Clock {
        self.clock
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __call<C: Blocks<'a, Self, F>, F>(
        &mut self,
        chart: &mut C,
        call: Call<E>,
    ) -> Result<Outcome, ChartError<F>> {
        let mut run = Run::new(chart, self);
        let mut outcome = Outcome::Handled;
        match call {
            Call::Start => run.start(),
            Call::Dispatch(event) => outcome = run.dispatch(event),
            Call::AdvanceTo(now) => Self::advance(&mut run, now),
        }
        run.result(outcome)
    }

    #[doc(hidden)]
    pub fn __accepts<C: Blocks<'a, Self, F>, F>(&self, chart: &C, event: &E) -> bool {
        !self.step.active.is_finished() && !select(chart, self, Cue::Event(event)).edges().is_empty()
    }

    fn advance<C: Blocks<'a, Self, F>, F>(run: &mut Run<'_, C, Self, F>, now: Duration) {
        if now < run.cx.clock.now {
            return run.fail(ChartError::TimeWentBack);
        }
        while let Some((deadline, timer)) = earliest(run.chart.countdowns())
            && deadline.due <= now
        {
            if deadline.due > run.cx.clock.now {
                run.cx.clock.now = deadline.due;
                run.allow_steps();
            }
            if !run.count_step() {
                return;
            }
            run.fire_timer(timer);
        }
        run.cx.clock.now = now;
    }
}

impl<'a, S: State, E, O, Io: ?Sized> Host<'a> for ChartContext<'a, S, E, O, Io> {
    type State = S;
    type Event = E;
    type Running = Deadline;
    type Length = Duration;
    type Left = Duration;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&self) -> &Step<'a, S, E> {
        &self.step
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_mut(&mut self) -> &mut Step<'a, S, E> {
        &mut self.step
    }

    fn start_timer(&mut self, _: Id, length: Duration) -> Deadline {
        self.clock.deadline(length)
    }

    fn time_left(&self, deadline: Deadline) -> Duration {
        self.clock.until(deadline)
    }

    fn stop_timer(&mut self, _: Deadline) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn state_changed(&self, _: Id, _: bool) {}
}

/// A chart's time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Clock {
    now: Duration,
    timers_started: u64,
}

/// When a timer is due. Of two at one instant, the one started first fires first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Deadline {
    /// `Duration::MAX` is never.
    due: Duration,
    order: u64,
}

impl Clock {
    /// The clock of a new chart, and the stand-in for that of a chart which has none.
    pub const ZERO: Self = Self { now: Duration::ZERO, timers_started: 0 };

    /// What it reads.
    pub fn now(&self) -> Duration {
        self.now
    }

    pub(super) fn deadline(&mut self, length: Duration) -> Deadline {
        self.timers_started += 1;
        Deadline { due: self.now.saturating_add(length), order: self.timers_started }
    }

    pub(super) fn until(&self, deadline: Deadline) -> Duration {
        if deadline.due == Duration::MAX { Duration::MAX } else { deadline.due.saturating_sub(self.now) }
    }
}

/// The timer of a plain chart.
pub type ChartTimer = Countdown<Deadline, Duration>;

fn earliest(timers: &[ChartTimer]) -> Option<(Deadline, Id)> {
    let running = timers.iter().zip(0..).filter_map(|(timer, index)| match timer {
        Countdown::Running(deadline) if deadline.due != Duration::MAX => Some((*deadline, index)),
        _ => None,
    });
    running.min()
}

/// When the first of the timers is due.
pub fn next_deadline(timers: &[ChartTimer]) -> Option<Duration> {
    earliest(timers).map(|(deadline, _)| deadline.due)
}

/// One of the calls that run blocks.
pub enum Call<E> {
    /// `start`.
    Start,
    /// `dispatch`.
    Dispatch(E),
    /// `advance_to`.
    AdvanceTo(Duration),
}

/// The calls of every plain chart, in one shape. The user's types are parameters, so they may be private.
pub trait Plain<E, O, Io: ?Sized, F>: Chart {
    /// How traces write its events.
    const WRITE_EVENT: WriteValue<E>;
    /// The same for its outputs.
    const WRITE_OUTPUT: WriteValue<O>;

    /// Makes a call that runs blocks.
    fn call(&mut self, call: Call<E>, io: &mut Io, sink: &mut dyn FnMut(O))
    -> Result<Outcome, ChartError<F>>;

    /// When the next timer is due.
    fn deadline(&self) -> Option<Duration>;

    /// What the chart's clock reads.
    fn now(&self) -> Duration;
}
