//! Charts that are actors, and use the kernel's timers and conditions.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::clock::Countdown;
use super::outcome::{ChartError, Outcome};
use super::protocol::{Blocks, Cue, Host, InnerCall, Nested, Raised, Run, Step, common_calls};
use super::reporting::{inner_states, report, report_inner, shares};
use super::state::{Chart, Configuration, Slots, State};
use super::table::Id;
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Actor, Context, Error, Handle, Kernel, Measure, Model, Result, Shares, Timer};

/// The `cx` of an `actor` chart with states `S` and events `E`. It dereferences to the actor's [`Context`].
pub struct ActorContext<'a, S: State, E> {
    pub(super) step: Step<'a, S, E>,
    pub(super) context: Context<'a, E>,
    /// The first number of a sub-chart's states and timers; 0 for the actor itself.
    pub(super) first: usize,
}

impl<S: State, E> fmt::Debug for ActorContext<'_, S, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActorContext").field("active", &self.step.active).finish_non_exhaustive()
    }
}

impl<'a, S: State, E> Deref for ActorContext<'a, S, E> {
    type Target = Context<'a, E>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.context
    }
}

impl<S: State, E> DerefMut for ActorContext<'_, S, E> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.context
    }
}

/// The timer of an actor chart.
pub type ActorTimer = Countdown<Timer, TimeLeft>;

/// The bits of a length of time, which unlike the length let a chart derive `Eq` and `Hash`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TimeLeft(u64);

impl From<Time> for TimeLeft {
    #[inline]
    fn from(length: Time) -> Self {
        Self(length.to_bits())
    }
}

impl From<TimeLeft> for Time {
    #[inline]
    fn from(left: TimeLeft) -> Self {
        Self::from_bits(left.0)
    }
}

/// One of the kernel's calls on an actor chart.
pub enum Turn<E> {
    /// `Actor::start`.
    Start,
    /// `Actor::handle`.
    Event(E),
    /// `Actor::alarm`.
    Alarm(u32),
    /// `Actor::check`.
    Check,
}

impl<'a, S: State, E: 'static> ActorContext<'a, S, E> {
    common_calls!();

    /// Which states of a chart are active: see [`ReadState::state_of`]. This one also reads the chart itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn state_of<C: Actor + Chart>(&self, chart: impl Into<Handle<C>>) -> Configuration<C::State> {
        let chart = chart.into();
        match (&self.step.active as &dyn std::any::Any).downcast_ref() {
            Some(own) if chart.id() == self.id() => *own,
            _ => self.context.state_of(chart),
        }
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __new(
        active: Configuration<S>,
        raised: &'a mut [Option<Raised<E>>],
        context: &Context<'a, E>,
        first: usize,
    ) -> Self {
        Self { step: Step::new(active, raised), context: context.clone(), first }
    }

    /// Says whether anything happened, which only a check can deny.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn __turn<C: Blocks<'a, Self, Error>>(&mut self, chart: &mut C, turn: Turn<E>) -> Result<bool> {
        let mut run = Run::new(chart, self);
        match turn {
            Turn::Start => run.start(),
            Turn::Event(event) => drop(run.dispatch(event)),
            // An alarm that a block set by hand names no timer.
            Turn::Alarm(token) if Self::ring(&mut run, !token as usize) => {}
            Turn::Alarm(_) => {
                return Err("a chart takes no alarms; use `after`, or `cx.schedule` an event".into());
            }
            Turn::Check if Self::check(&mut run) => {}
            Turn::Check => return Ok(false),
        }
        run.result(())
            .map_err(|error| error.split::<std::convert::Infallible>().unwrap_or_else(Error::from))?;
        self.watch();
        Ok(true)
    }

    /// Like a turn, for a sub-chart.
    #[doc(hidden)]
    pub fn __obey<C: Blocks<'a, Self, Error>>(
        &mut self,
        chart: &mut C,
        Nested(call, notes): Nested<'_, InnerCall<'_, E>>,
    ) -> Result<Outcome, ChartError<Error>> {
        let mut run = Run::new(chart, self);
        let is_check = matches!(call, InnerCall::Check);
        let outcome = run.nested(notes, |run| match call {
            InnerCall::Timer(number) if Self::ring(run, number) => Outcome::Handled,
            InnerCall::Check if Self::check(run) => Outcome::Handled,
            other => run.obey(other),
        });
        if is_check && outcome == Outcome::Ignored {
            return Ok(outcome);
        }
        let result = run.result(outcome);
        // A sub-chart is asked to settle at each turn of its parent, and so keeps its conditions watched.
        self.watch();
        result
    }

    /// Makes a call on a sub-chart, and reports the states that it changed. Only the outermost chart reports.
    #[doc(hidden)]
    pub fn __reporting<C: Chart + 'static, X>(
        &mut self,
        chart: &mut C,
        call: impl FnOnce(&mut C, &mut Self) -> X,
    ) -> X {
        let before = (self.first == 0 && self.follows_states()).then(|| inner_states(chart));
        let result = call(chart, self);
        if let Some(before) = before {
            report_inner(&before, chart, &self.context, || ());
        }
        result
    }

    /// Fires the timer with this number, and says whether there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ring<C: Blocks<'a, Self, Error>>(run: &mut Run<'_, C, Self, Error>, number: usize) -> bool {
        let own = number.wrapping_sub(run.cx.first);
        if own < S::TABLE.timers.len() {
            run.fire_timer(own as Id);
            return true;
        }
        C::HAS_INNER && run.call_active_inner(|| InnerCall::Timer(number)) && {
            run.settle();
            true
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn check<C: Blocks<'a, Self, Error>>(run: &mut Run<'_, C, Self, Error>) -> bool {
        let has_fired = !run.active().is_finished()
            && ((C::HAS_INNER && run.call_active_inner(|| InnerCall::Check)) || run.take_on(Cue::When));
        if has_fired {
            run.settle();
        }
        has_fired
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn watch(&self) {
        if self.step.active.leaf_nodes().has_condition() {
            self.request_check();
        }
    }
}

impl<'a, S: State, E: 'static> Host<'a> for ActorContext<'a, S, E> {
    type State = S;
    type Event = E;
    type Running = Timer;
    type Length = Time;
    type Left = TimeLeft;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&self) -> &Step<'a, S, E> {
        &self.step
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_mut(&mut self) -> &mut Step<'a, S, E> {
        &mut self.step
    }

    #[inline(never)]
    fn start_timer(&mut self, timer: Id, length: Time) -> Timer {
        self.set_alarm(length, !(self.first as u32 + u32::from(timer)))
    }

    fn time_left(&self, timer: Timer) -> Time {
        self.remaining(timer).unwrap_or(0.0)
    }

    #[inline]
    fn stop_timer(&mut self, timer: Timer) {
        self.cancel(timer);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn state_changed(&self, node: Id, is_active: bool) {
        if self.first == 0 {
            report::<S>(&self.context, node, is_active);
        }
    }
}

/// Lets any `cx` read the state of a chart in the model.
pub trait ReadState {
    /// Which of the chart's states are active; none, if it has retired. A condition that asks is checked again
    /// when that chart has had a turn.
    fn state_of<C: Actor + Chart>(&self, chart: impl Into<Handle<C>>) -> Configuration<C::State>;
}

impl ReadState for Kernel {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn state_of<C: Actor + Chart>(&self, chart: impl Into<Handle<C>>) -> Configuration<C::State> {
        let chart = chart.into();
        match self.summary_of(chart.id()) {
            Some(summary) => Configuration(Slots::unpack(summary)),
            None => read_from_chart(chart, self),
        }
    }
}

#[inline(never)]
fn read_from_chart<C: Actor + Chart>(chart: Handle<C>, kernel: &Kernel) -> Configuration<C::State> {
    kernel.inspect(chart, C::configuration).unwrap_or_default()
}

/// Measures the share of time in each state, as the figure `chart.State`.
impl<C: Actor + Chart> Measure for Handle<C> {
    type Figures = Shares<C::State>;

    fn measure(self, model: &Model) -> Self::Figures {
        shares::<C>(model, self.id())
    }
}
