//! What the emitted code and the runtime ask of each other.

use super::outcome::ChartError;
use super::state::{Configuration, State, Transition};
use super::table::{Id, NONE};

/// What [`Blocks::offer`] returns for an event that the node defers.
pub const DEFER: Id = NONE - 1;

/// What a node is asked for a transition on.
pub enum Cue<'a, E> {
    /// An event from outside, or one that was raised or deferred.
    Event(&'a E),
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
}

impl<'a, S: State, E> Step<'a, S, E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(active: Configuration<S>, raised: &'a mut [Option<Raised<E>>]) -> Self {
        Self { active, raised: Queue(raised), has_overflowed: false, discards_deferred: false }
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
            self.step.discards_deferred = true;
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
    /// The time that a timer has left.
    fn time_left(&self, running: Self::Running) -> Self::Length;
    /// Stops a timer.
    fn stop_timer(&mut self, running: Self::Running);
    /// Hears that a state was entered or left.
    fn state_changed(&self, node: Id, is_active: bool);
}

/// The state of one `after` or `every`.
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

    /// The node's own first enabled transition, [`DEFER`] or [`NONE`].
    fn offer(&self, node: Id, cue: Cue<'_, H::Event>, cx: &H) -> Id;

    /// Makes the node's `let`s and runs its entry blocks.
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

    /// Calls the user's hook.
    fn on_transition(&mut self, transition: Transition<H::State>) {}

    /// For each state with a history, the configuration when it last exited.
    fn records(&mut self) -> &mut [Configuration<H::State>] {
        &mut []
    }

    /// The state of each timer.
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

/// The variables of all states, as a balanced tree of pairs with an `Option` at each leaf.
pub trait Variables: Sized {
    /// How many leaves there are.
    const COUNT: usize;
    /// The tree with no value in it.
    const EMPTY: Self;

    /// Drops the values that `is_over` picks. The first leaf has the index `first`.
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool);
    /// Whether the leaf with this index has a value.
    fn is_set(&self, index: usize) -> bool;
}

impl Variables for () {
    const COUNT: usize = 0;
    const EMPTY: Self = ();

    fn release(&mut self, _: usize, _: &impl Fn(usize) -> bool) {}

    fn is_set(&self, _: usize) -> bool {
        false
    }
}

impl<T> Variables for Option<T> {
    const COUNT: usize = 1;
    const EMPTY: Self = None;

    #[inline]
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool) {
        if is_over(first) {
            *self = None;
        }
    }

    fn is_set(&self, _: usize) -> bool {
        self.is_some()
    }
}

impl<A: Variables, B: Variables> Variables for (A, B) {
    const COUNT: usize = A::COUNT + B::COUNT;
    const EMPTY: Self = (A::EMPTY, B::EMPTY);

    /// Later variables go first, as in a Rust block.
    #[inline]
    fn release(&mut self, first: usize, is_over: &impl Fn(usize) -> bool) {
        self.1.release(first + A::COUNT, is_over);
        self.0.release(first, is_over);
    }

    fn is_set(&self, index: usize) -> bool {
        index.checked_sub(A::COUNT).map_or_else(|| self.0.is_set(index), |index| self.1.is_set(index))
    }
}
