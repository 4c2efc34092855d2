//! What the emitted code and the runtime ask of each other.

use core::cell::Cell;
use core::time::Duration;

use super::clock::{Countdown, TaskId};
use super::outcome::{ChartError, Outcome};
use super::state::{Configuration, State, Transition};
use super::table::{Id, NONE};

/// What [`Blocks::offer`] returns for an event that the node defers.
pub const DEFER: Id = NONE - 1;

/// What a node is asked for a transition on.
pub enum Cue<'a, E> {
    /// An event from outside, or one that was raised or deferred.
    Event(&'a E),
    /// The same, for the transitions that have `#[preempts]`.
    Preempt(&'a E),
    /// The timer of this edge.
    Timer(Id),
    /// A settled instant.
    When,
    /// The end of a step.
    Always,
    /// The node's own completion.
    Done,
    /// The way out of a choice.
    Branch,
    /// No transition, but the index of an invariant that does not hold.
    Invariant,
}

impl<E> Clone for Cue<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Cue<'_, E> {}

/// What became of an event, before the chart has settled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reaction {
    /// A transition fired.
    Fired,
    /// The edge that was offered in place of one: [`DEFER`] or [`NONE`].
    Declined(Id),
    /// The chart is in no state.
    NotStarted,
}

/// An item of the queue that a call works off before it returns.
pub enum Raised<E> {
    /// From `cx.raise`.
    Event(E),
    /// This node has completed.
    Done(Id),
}

/// `Clone`, with an error that says why it is needed.
#[diagnostic::on_unimplemented(
    message = "two regions can both take the payload of one `{Self}`, so it must be `Clone`",
    label = "another region binds this event too",
    note = "derive `Clone` for `{Self}`, or use the payload in the action of one region only"
)]
pub trait SharedEvent: Clone {}

#[diagnostic::do_not_recommend]
impl<E: Clone> SharedEvent for E {}

/// An event that transitions in two regions both bind.
#[inline]
pub fn share_between_regions<E: SharedEvent>(event: &Option<E>) -> Option<E> {
    event.clone()
}

/// A queue over borrowed places, filled from the front.
pub(super) struct Queue<'a, T>(pub(super) &'a mut [Option<T>]);

impl<T> Queue<'_, T> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.0.iter().take_while(|place| place.is_some()).count()
    }

    /// Says whether there was room.
    pub(super) fn push(&mut self, item: T) -> bool {
        let Some(place) = self.0.iter_mut().find(|place| place.is_none()) else { return false };
        *place = Some(item);
        true
    }

    #[inline]
    pub(super) fn remove(&mut self, at: usize) -> Option<T> {
        self.0.get(at)?.as_ref()?;
        let len = self.len();
        self.0[at..len].rotate_left(1);
        self.0[len - 1].take()
    }

    pub(super) fn clear(&mut self) {
        self.0.fill_with(|| None);
    }
}

/// The part of a block's `cx` that is the same in a `chart` and an `actor`.
pub struct Step<'a, S: State, E> {
    pub(super) active: Configuration<S>,
    pub(super) raised: Queue<'a, Raised<E>>,
    pub(super) has_overflowed: bool,
    pub(super) discards_deferred: bool,
    pub(super) notes: Notes,
}

/// What a call leaves for the parent of a sub-chart, or for a search, to know.
#[derive(Default)]
pub struct Notes {
    /// Whether a search makes the call, so that invariants are tested and transitions are noted in any build.
    pub(crate) is_searched: bool,
    pub(crate) has_read_clock: Cell<bool>,
    has_discarded: bool,
}

/// A call that shares its notes with its caller.
pub struct Nested<'n, Call>(pub(crate) Call, pub(crate) &'n mut Notes);

#[cfg(feature = "check")]
impl Notes {
    pub(crate) fn searched() -> Self {
        Self { is_searched: true, ..Self::default() }
    }
}

impl<'a, C: Blocks<'a, H, F>, H: Host<'a>, F> Run<'_, C, H, F> {
    pub(super) fn nested<T>(&mut self, notes: &mut Notes, call: impl FnOnce(&mut Self) -> T) -> T {
        self.cx.step_mut().notes.is_searched = notes.is_searched;
        let (result, own) = (call(self), &self.cx.step().notes);
        *notes.has_read_clock.get_mut() |= own.has_read_clock.get();
        notes.has_discarded |= own.has_discarded;
        result
    }
}

impl<'a, S: State, E> Step<'a, S, E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(active: Configuration<S>, raised: &'a mut [Option<Raised<E>>]) -> Self {
        Self {
            active,
            raised: Queue(raised),
            has_overflowed: false,
            discards_deferred: false,
            notes: Notes::default(),
        }
    }

    pub(super) fn discard_deferred(&mut self) {
        (self.discards_deferred, self.notes.has_discarded) = (true, true);
    }

    /// Lends notes for a call on a sub-chart, whose deferred events are kept here.
    pub(super) fn lend_notes<T>(&mut self, call: impl FnOnce(&mut Notes) -> T) -> T {
        let mut notes = Notes { is_searched: self.notes.is_searched, ..Notes::default() };
        let result = call(&mut notes);
        *self.notes.has_read_clock.get_mut() |= notes.has_read_clock.get();
        if notes.has_discarded {
            self.discard_deferred();
        }
        result
    }

    pub(super) fn raise(&mut self, item: Raised<E>) {
        self.has_overflowed |= !self.raised.push(item);
    }
}

/// Gives a `cx` type the calls that every chart has.
macro_rules! common_calls {
    () => {
        /// Queues an event, which the chart handles before the next one from outside.
        pub fn raise(&mut self, event: E) {
            self.step.raise($crate::chart::protocol::Raised::Event(event));
        }

        /// Whether a state is active, as it is from just before its entry block until just after its exit block.
        #[inline]
        pub fn is_in(&self, state: S) -> bool {
            self.step.active.is_in(state)
        }

        /// Drops the events that the chart has deferred.
        pub fn discard_deferred(&mut self) {
            self.step.discard_deferred();
        }

        #[doc(hidden)]
        #[cfg_attr(not(debug_assertions), inline(always))]
        pub fn __active(&self) -> $crate::chart::Configuration<S> {
            self.step.active
        }
    };
}

pub(super) use common_calls;

/// Where a chart's clock comes from: its owner, or the kernel.
pub trait Host<'a> {
    /// The chart's states.
    type State: State;
    /// The chart's events.
    type Event: 'a;
    /// A timer that is running.
    type Running: Copy;
    /// A length of time.
    type Length: Copy;
    /// That as a paused timer keeps it.
    type Left: Copy + From<Self::Length> + Into<Self::Length>;

    /// The configuration and the queue.
    fn step(&self) -> &Step<'a, Self::State, Self::Event>;
    /// The configuration and the queue.
    fn step_mut(&mut self) -> &mut Step<'a, Self::State, Self::Event>;
    /// Starts the timer with this index.
    fn start_timer(&mut self, timer: Id, length: Self::Length) -> Self::Running;
    /// Starts an `every` again, as it fires.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn repeat_timer(&mut self, timer: Id, length: Self::Length, _fired: Self::Running) -> Self::Running {
        self.start_timer(timer, length)
    }
    /// The time that a timer has left.
    fn time_left(&self, running: Self::Running) -> Self::Length;
    /// Stops a timer.
    fn stop_timer(&mut self, running: Self::Running);
    /// Hears that a state was entered or left.
    fn state_changed(&self, node: Id, is_active: bool);
}

/// What a chart asks of a sub-chart.
pub enum InnerCall<'e, E> {
    /// Enter the initial states.
    Start,
    /// Take this event. One that is deferred is left to the caller to keep.
    Event(&'e mut Option<E>),
    /// Take the `always` transitions that are enabled.
    Settle,
    /// Take a `when` that holds.
    Check,
    /// Fire the timer with this number, in an actor, or else the earliest.
    Timer(usize),
    /// End this task, whose reply is in place.
    Reply(TaskId),
    /// Make what a snapshot of an earlier version did not have.
    Complete,
    /// Exit every state.
    Stop,
}

impl<'e, E> InnerCall<'e, E> {
    /// The same call for another type of event, or else its event.
    pub(super) fn retype<'x, X>(self) -> Result<InnerCall<'x, X>, &'e mut Option<E>> {
        Ok(match self {
            Self::Event(event) => return Err(event),
            Self::Start => InnerCall::Start,
            Self::Settle => InnerCall::Settle,
            Self::Check => InnerCall::Check,
            Self::Timer(number) => InnerCall::Timer(number),
            Self::Reply(task) => InnerCall::Reply(task),
            Self::Complete => InnerCall::Complete,
            Self::Stop => InnerCall::Stop,
        })
    }
}

/// What came of an [`InnerCall`].
pub struct InnerOutcome<F> {
    pub(super) result: Result<Outcome, ChartError<F>>,
    /// Whether the sub-chart had finished before the call, and after it.
    pub(super) was_finished: bool,
    pub(super) is_finished: bool,
}

impl<F> InnerOutcome<F> {
    /// The call did not concern it.
    pub const NOTHING: Self = Self { result: Ok(Outcome::Ignored), was_finished: false, is_finished: false };
}

/// A chart and its `cx`, for the length of one call.
pub struct Run<'r, C, H, F> {
    pub(super) chart: &'r mut C,
    pub(super) cx: &'r mut H,
    pub(super) error: Option<ChartError<F>>,
    pub(super) steps_left: usize,
    /// Whether a transition was taken since the deferred events were last offered.
    pub(super) has_moved: bool,
}

/// The user's side of a chart: its guards, its blocks and its storage. `F` is the blocks' error.
#[allow(unused_variables, reason = "the names document the default methods")]
pub trait Blocks<'a, H: Host<'a>, F>: Sized {
    /// The nodes that have an `always`, in source order.
    const WITH_ALWAYS: &'static [Id];
    /// The nodes that have a `when`, in source order.
    const WITH_WHEN: &'static [Id];
    /// Whether there is any choice.
    const HAS_CHOICES: bool;
    /// Whether any event is ever raised or deferred, or any `done` awaited.
    const HAS_QUEUES: bool;
    /// The nodes that have a `run`, in source order.
    const WITH_INNER: &'static [Id] = &[];
    /// The nodes that have a transition with `#[preempts]`, in source order.
    const WITH_PREEMPTS: &'static [Id] = &[];
    /// The nodes that have an `invariant`, in source order.
    const WITH_INVARIANTS: &'static [Id] = &[];
    /// How each invariant prints.
    const INVARIANTS: &'static [&'static str] = &[];
    /// Whether the invariants are tested outside a search too.
    const KEEPS_INVARIANTS: bool = false;
    /// Whether they can ever be tested.
    const HAS_INVARIANTS: bool =
        Self::KEEPS_INVARIANTS || (cfg!(feature = "check") && !Self::INVARIANTS.is_empty());
    /// Whether there is any sub-chart.
    const HAS_INNER: bool = !Self::WITH_INNER.is_empty();
    /// Whether anything is offered an event ahead of the leaves.
    const HAS_PRECEDENCE: bool = Self::HAS_INNER || !Self::WITH_PREEMPTS.is_empty();

    /// The node's own first enabled transition, [`DEFER`] or [`NONE`].
    fn offer(&self, node: Id, cue: Cue<'_, H::Event>, cx: &H) -> Id;

    /// Makes those of the node's `let`s and sub-charts that have no value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn declare(&mut self, node: Id, cx: &mut H) -> Result<(), F> {
        Ok(())
    }

    /// Runs the node's entry blocks.
    fn enter(&mut self, node: Id, cx: &mut H) -> Result<(), F> {
        Ok(())
    }

    /// Runs the node's exit blocks.
    fn exit(&mut self, node: Id, cx: &mut H) -> Result<(), F> {
        Ok(())
    }

    /// Runs the edge's block, and gives its targets their parameters.
    fn act(&mut self, edge: Id, event: &mut Option<H::Event>, cx: &mut H) -> Result<(), F> {
        Ok(())
    }

    /// Works out how long the timer runs.
    fn length(&mut self, timer: Id, cx: &mut H) -> Result<H::Length, F> {
        unreachable!("the chart has no timer")
    }

    /// Drops the variables that `is_over` picks by their index.
    fn release(&mut self, is_over: &impl Fn(usize) -> bool) {}

    /// Makes a call on the node's sub-chart.
    fn call_inner(&mut self, node: Id, call: InnerCall<'_, H::Event>, cx: &mut H) -> InnerOutcome<F> {
        InnerOutcome::NOTHING
    }

    /// What the node's sub-chart would do with an event.
    fn offer_inner(&self, node: Id, event: &H::Event, cx: &mut H) -> Outcome {
        Outcome::Ignored
    }

    /// When the next timer of the node's sub-chart is due, in a plain chart.
    fn inner_deadline(&self, node: Id) -> Option<Duration> {
        None
    }

    /// Calls the user's hook.
    fn on_transition(&mut self, transition: Transition<H::State>) {}

    /// For each state with a history, the configuration when it last exited.
    fn records(&mut self) -> &mut [Configuration<H::State>] {
        &mut []
    }

    /// The places of the timers.
    fn countdowns(&mut self) -> &mut [Countdown<H::Running, H::Left>] {
        &mut []
    }

    /// The events that are kept.
    fn deferred(&mut self) -> &mut [Option<H::Event>] {
        &mut []
    }

    /// Selects and takes the transitions for an event: written out in a small chart, and else by the tables.
    fn react(run: &mut Run<'_, Self, H, F>, event: &mut Option<H::Event>) -> Reaction;

    /// Takes one transition that needs no event.
    fn take(run: &mut Run<'_, Self, H, F>, edge: Id);
}
