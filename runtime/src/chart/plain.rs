//! Plain charts, whose owner moves their clock. Nothing here needs `std` or an allocator.

use core::fmt;
use core::time::Duration;

use super::clock::{Clock, Countdown, Deadline, TaskId, earliest, timer_of};
use super::outcome::{ChartError, Outcome};
use super::precedence::foresee;
use super::protocol::{Blocks, Cue, Host, InnerCall, Nested, Raised, Run, Step, common_calls};
use super::state::{Configuration, State};
use super::table::Id;

/// The `cx` of a plain `chart` with states `S`, events `E`, outputs `O` and lent `Io`.
pub struct ChartContext<'a, S: State, E, O = (), Io: ?Sized = ()> {
    /// What the caller has lent for this call.
    pub io: &'a mut Io,
    pub(super) step: Step<'a, S, E>,
    pub(super) clock: Clock,
    pub(super) sink: &'a mut dyn FnMut(O),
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
        self.step.notes.has_read_clock.set(true);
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
        call: impl Operation<E>,
    ) -> Result<Outcome, ChartError<F>> {
        let mut run = Run::new(chart, self);
        let outcome = call.apply(&mut run);
        run.result(outcome)
    }

    #[doc(hidden)]
    pub fn __foresee<C: Blocks<'a, Self, F>, F>(&mut self, chart: &C, event: &E) -> Outcome {
        foresee(chart, self, event)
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

    fn start_timer(&mut self, timer: Id, length: Duration) -> Deadline {
        self.clock.deadline(timer, length)
    }

    /// One that fires late keeps its rhythm, unless it has missed a whole period.
    fn repeat_timer(&mut self, timer: Id, length: Duration, fired: Deadline) -> Deadline {
        let late = self.clock.now.saturating_sub(fired.due);
        self.clock
            .deadline(timer, if late < length && length != Duration::MAX { length - late } else { length })
    }

    fn time_left(&self, deadline: Deadline) -> Duration {
        self.clock.until(deadline)
    }

    fn stop_timer(&mut self, _: Deadline) {}

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn state_changed(&self, _: Id, _: bool) {}
}

/// The `cx` of a plain chart, whatever its types.
pub trait PlainHost<'a>: Host<'a, Running = Deadline, Length = Duration, Left = Duration> {
    /// Its clock.
    fn clock(&mut self) -> &mut Clock;
}

impl<'a, S: State, E, O, Io: ?Sized> PlainHost<'a> for ChartContext<'a, S, E, O, Io> {
    #[inline]
    fn clock(&mut self) -> &mut Clock {
        &mut self.clock
    }
}

/// Something to do with a plain chart. Each has its own type, so that a chart compiles only those that it uses.
pub trait Operation<E> {
    /// Does it.
    fn apply<'a, C: Blocks<'a, H, F>, H: PlainHost<'a, Event = E>, F>(
        self,
        run: &mut Run<'_, C, H, F>,
    ) -> Outcome;
}

/// The calls that every owner makes.
pub enum Call<E> {
    /// `start`.
    Start,
    /// `dispatch`.
    Dispatch(E),
    /// `advance_to`.
    AdvanceTo(Duration),
    /// `skip_to`.
    SkipTo(Duration),
}

impl<E> Operation<E> for Call<E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply<'a, C: Blocks<'a, H, F>, H: PlainHost<'a, Event = E>, F>(
        self,
        run: &mut Run<'_, C, H, F>,
    ) -> Outcome {
        match self {
            Self::Start => run.start(),
            Self::Dispatch(event) => return run.dispatch(event),
            Self::AdvanceTo(now) => run.advance(now, false),
            Self::SkipTo(now) => run.advance(now, true),
        }
        Outcome::Handled
    }
}

impl<E> Operation<E> for InnerCall<'_, E> {
    fn apply<'a, C: Blocks<'a, H, F>, H: PlainHost<'a, Event = E>, F>(
        self,
        run: &mut Run<'_, C, H, F>,
    ) -> Outcome {
        match self {
            Self::Timer(_) => run.next_timer().map_or(Outcome::Ignored, |(_, timer)| run.fire(timer)),
            Self::Reply(task) => run.end_task(task),
            other => run.obey(other),
        }
    }
}

impl<E, Inner: Operation<E>> Operation<E> for Nested<'_, Inner> {
    fn apply<'a, C: Blocks<'a, H, F>, H: PlainHost<'a, Event = E>, F>(
        self,
        run: &mut Run<'_, C, H, F>,
    ) -> Outcome {
        run.nested(self.1, |run| self.0.apply(run))
    }
}

#[derive(Clone, Copy)]
enum Due {
    Own(Id),
    /// The earliest timer of this node's sub-chart.
    Inner(Id),
}

impl<'a, C: Blocks<'a, H, F>, H: PlainHost<'a>, F> Run<'_, C, H, F> {
    /// Of timers that are due together, the chart's own come first.
    fn next_timer(&mut self) -> Option<(Duration, Due)> {
        let mut next = earliest(self.chart.countdowns()).map(|own| (own.due, Due::Own(own.timer())));
        for &node in C::WITH_INNER {
            if let Some(due) = self.chart.inner_deadline(node)
                && next.is_none_or(|(first, _)| due < first)
            {
                next = Some((due, Due::Inner(node)));
            }
        }
        next
    }

    fn fire(&mut self, timer: Due) -> Outcome {
        match timer {
            Due::Own(timer) => self.fire_timer(timer),
            Due::Inner(node) if C::HAS_INNER => {
                self.call_inner(node, InnerCall::Timer(0));
                self.settle();
            }
            Due::Inner(_) => {}
        }
        Outcome::Handled
    }

    fn advance(&mut self, now: Duration, skips: bool) {
        if now < self.cx.clock().now {
            return self.fail(ChartError::TimeWentBack);
        } else if skips {
            self.cx.clock().now = now;
        }
        while let Some((due, timer)) = self.next_timer()
            && due <= now
        {
            if due > self.cx.clock().now {
                self.cx.clock().now = due;
                self.allow_steps();
            }
            if !self.count_step() {
                return;
            }
            self.fire(timer);
        }
        self.cx.clock().now = now;
    }

    fn end_task(&mut self, task: TaskId) -> Outcome {
        let is_handled = match timer_of(self.chart.countdowns(), task) {
            Some(timer) => {
                let table = H::State::TABLE;
                self.chart.countdowns()[table.place(timer)] = Countdown::Spent;
                self.take_own(table.timer_edge(timer).source, Cue::Done);
                self.has_moved
            }
            None => self.call_active_inner(|| InnerCall::Reply(task)),
        };
        self.settle();
        if is_handled { Outcome::Handled } else { Outcome::Ignored }
    }
}
