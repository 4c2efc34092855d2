//! Charts that are actors, and use the kernel's timers and conditions.

use std::fmt;
use std::ops::{Deref, DerefMut};

use super::protocol::Run;
use super::protocol::{Blocks, Countdown, Cue, Host, Raised, Step, common_calls};
use super::state::{Chart, Configuration, Slots, State};
use super::table::Id;
use crate::Time;
use crate::kernel::ext::{ContextExt, KernelExt};
use crate::kernel::{Actor, ActorId, Context, Error, Handle, Kernel, Measure, Model, Result, Shares, Timer};

/// The `cx` of an `actor` chart with states `S` and events `E`. It dereferences to the actor's [`Context`].
pub struct ActorContext<'a, S: State, E> {
    step: Step<'a, S, E>,
    context: Context<'a, E>,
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
    ) -> Self {
        Self { step: Step::new(active, raised), context: context.clone() }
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
            Turn::Alarm(token) => match Id::try_from(!token) {
                Ok(timer) if usize::from(timer) < S::TABLE.timers.len() => run.fire_timer(timer),
                _ => return Err("a chart takes no alarms; use `after`, or `cx.schedule` an event".into()),
            },
            Turn::Check if !run.active().is_finished() && run.take_on(Cue::When) => run.settle(),
            Turn::Check => return Ok(false),
        }
        run.result(()).map_err(|error| error.split().unwrap_or_else(Error::from))?;
        if self.step.active.leaf_nodes().has_condition() {
            self.request_check();
        }
        Ok(true)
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
        self.set_alarm(length, !u32::from(timer))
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
        report::<S>(&self.context, node, is_active);
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn report<S: State>(cx: &Context<impl Sized>, node: Id, is_active: bool) {
    if S::STATES[usize::from(node)].is_some() {
        cx.own_state_changed(node.into(), S::TABLE.node(node).name, is_active);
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

/// The index and the name of each active state.
pub type ActiveStates = Vec<(usize, &'static str)>;

/// Those of a configuration.
pub fn active_states<S: State>(active: Configuration<S>) -> ActiveStates {
    S::all().filter(|&state| active.is_in(state)).map(|state| (state.into(), state.name())).collect()
}

pub(super) fn shares<S: State>(model: &Model, chart: ActorId) -> Shares<S> {
    model.shares(chart, S::STATES.iter().map(|state| state.map(S::name)))
}

/// Measures the share of time in each state, as the figure `chart.State`.
impl<C: Actor + Chart> Measure for Handle<C> {
    type Figures = Shares<C::State>;

    fn measure(self, model: &Model) -> Self::Figures {
        shares(model, self.id())
    }
}
