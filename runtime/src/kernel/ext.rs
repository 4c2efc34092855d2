//! What a formalism needs beyond the calls of a model. Scaena's own charts, atomics, processes, resources, nets,
//! spaces and pools use nothing else of the kernel.
//!
//! Import [`KernelExt`] to get its calls on every `cx`.
//!
//! ```
//! use scaena::kernel::ext::{KernelExt, Tie};
//! use scaena::prelude::*;
//!
//! let model = Model::new();
//! let log = model.probe();
//! (1..=3).for_each(|number| model.kernel().send(log, number));
//! model.kernel().steer(|tie, count| if tie == Tie::Messages { count - 1 } else { 0 });
//!
//! let mut run = Simulation::new(model);
//! run.run()?;
//! assert_eq!(run.actor(log).messages(), [(0.0, 3), (0.0, 2), (0.0, 1)]);
//! # Ok::<(), Error>(())
//! ```

use std::fmt;
use std::rc::Rc;

use super::core::{ActorTable, Content, Work};
use super::names::Space;
pub use super::outside::{Entrance, Origin, Payload};
pub use super::portable::PortableType;
pub use super::steering::Tie;
#[doc(hidden)]
pub use super::tracing::{Sender, Traced};
use super::{
    Actor, ActorId, Context, Handle, Happening, Kernel, Model, Output, Result, Roster, RunErrorKind, Shared,
    Timer, ports,
};
use crate::Time;
use crate::debug_of::WriteValue;
use crate::stats::{Counter, Level, Place};

mod sealed {
    pub trait Sealed {}

    impl Sealed for crate::kernel::Kernel {}
    impl Sealed for crate::kernel::Model {}
    impl<M> Sealed for crate::kernel::Context<'_, M> {}
}

/// The calls of a [`Kernel`] that only formalisms need.
pub trait KernelExt: sealed::Sealed {
    /// Adds an actor that is named under another, such as a port. It gets no `start`, and the caller vouches that no
    /// two parts of one actor have one name.
    fn add_part<A: Actor>(&self, whole: ActorId, name: &str, part: A) -> Handle<A>;

    /// Like [`add_part`](Self::add_part), for an output.
    fn add_output<T: Clone + 'static>(&self, whole: ActorId, name: &str) -> Output<T>;

    /// Like [`Kernel::inspect`], for what never changes, so that no condition need depend on it.
    fn peek<A: Actor, R>(&self, actor: Handle<A>, read: impl FnOnce(&A) -> R) -> Option<R>;

    /// A chart's active states in one word, without borrowing it; `None` if they must be read with
    /// [`Kernel::inspect`]. A condition depends on the answer in the same way.
    #[doc(hidden)]
    fn summary_of(&self, actor: ActorId) -> Option<u32>;

    /// Whether an actor is known to have retired, which that of another partition never is.
    fn has_retired(&self, actor: ActorId) -> bool;

    /// For an actor that was spawned, and so has only a number, the name of its nearest named ancestor, which may be
    /// empty, and the name of its type. `None` for any other.
    fn ancestry_of(&self, actor: ActorId) -> Option<(String, &'static str)>;

    /// The time since an instant that has been. In ticked time it is a whole number of ticks.
    fn since(&self, instant: Time) -> Time;

    /// Whether a delay leads to a later instant, which one that is too small to move the clock does not.
    fn is_later(&self, delay: Time) -> bool;

    /// Whether the machine has no clock, so that an instant may never settle.
    fn is_untimed(&self) -> bool;

    /// How many rounds an instant may have.
    fn round_limit(&self) -> u32;

    /// Whether nothing is due in this partition, now or later.
    fn is_idle(&self) -> bool;

    /// Whether an actor has had its [`start`](Actor::start).
    fn has_started(&self, actor: ActorId) -> bool;

    /// Adds a note to the results, unless they have it already. This is for a mistake that may be harmless.
    fn note(&self, text: String);

    /// Has a level's least and greatest value start again from the one that it has.
    fn forget_extremes(&self, level: Level);

    /// Has a counter's rate be that since now, for one that was added late and has missed what came before.
    fn count_from_now(&self, counter: Counter);

    /// Like [`Kernel::fail`], with a cause other than a handler's error.
    fn fail_as(&self, kind: RunErrorKind);

    /// Tells the observers what has happened to the current actor. With none, `what` is not called.
    fn report<'a>(&self, what: impl FnOnce() -> Happening<'a>);

    /// Like [`Kernel::announce`], for a message between two other actors.
    #[doc(hidden)]
    fn __announce_between<M: 'static>(&self, from: ActorId, to: ActorId, message: &M);

    /// Whether a trace or a report follows the run.
    #[doc(hidden)]
    fn __is_traced(&self) -> bool;

    /// Tells them of something, if they do.
    #[doc(hidden)]
    fn __trace(&self, what: Traced<'_>);

    /// Has them write the values of a type.
    #[doc(hidden)]
    fn __show<T: 'static>(&self, write: WriteValue<T>);

    /// Has `listener` called for each [`Kernel::state_changed`], with the state's name and whether it is now active.
    /// It first hears of the states that are active already. Unlike an observer, it leaves deliveries as quick as they were.
    fn on_state_change(&self, listener: impl Fn(&Kernel, &str, bool) + 'static);

    /// Whether there are observers, or listeners of [`on_state_change`](Self::on_state_change).
    fn is_listened_to(&self) -> bool;

    /// Tells those listeners alone of something that holds for the current actor as a state does, such as a marked
    /// place. It may tell them what they know.
    fn tell_listeners(&self, name: &str, is_active: bool);

    /// The kernel of the partition that has a shared value. A running actor gets its own.
    fn home_of_shared<T>(&self, shared: Shared<T>) -> Rc<Kernel>;

    /// Has `hook` decide the ties of this partition. It gets their kind and how many things tie, which is two or more,
    /// and returns the index of the one to go first. Index 0 is the one that is first in the usual order, unless
    /// the usual choice is random. An index out of range ends the run with an error.
    fn steer(&self, hook: impl FnMut(Tie, usize) -> usize + 'static);

    /// Puts simultaneous things in a random order, which the seed and the replication fix. Choices by weight or by chance
    /// stay as they are.
    fn shuffle_ties(&self);

    /// Whether [`steer`](Self::steer) was called, for a formalism that has work to do to count what ties.
    fn is_steered(&self) -> bool;

    /// The index that the hook of [`steer`](Self::steer) picks; `None` if there is no hook or no choice, and the
    /// formalism's own rule applies.
    fn decide(&self, tie: Tie, count: usize) -> Option<usize>;

    /// Reads a value of a [portable](PortableType) type.
    ///
    /// # Errors
    /// If the type is not portable, or the bytes are not such a value.
    fn decode<T: 'static>(&self, bytes: &[u8]) -> Result<T>;
}

impl KernelExt for Kernel {
    #[inline]
    fn add_part<A: Actor>(&self, whole: ActorId, name: &str, part: A) -> Handle<A> {
        let scope = self.header(if self.owns(whole.kernel()) { whole } else { self.owner() }).name.get();
        let name = self.names.borrow_mut().add(scope, name);
        let (id, (_, row)) = self.table_of().add(name, 0, self.seed_for(Space::Component, name));
        *row.borrow_mut() = Some(part);
        Handle::new(id)
    }

    #[inline]
    fn add_output<T: Clone + 'static>(&self, whole: ActorId, name: &str) -> Output<T> {
        Output::of(self.add_part(whole, name, ports::PortActor::new()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn peek<A: Actor, R>(&self, actor: Handle<A>, read: impl FnOnce(&A) -> R) -> Option<R> {
        self.find::<A>(actor.0)?.1.try_borrow().ok()?.as_ref().map(read)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn summary_of(&self, actor: ActorId) -> Option<u32> {
        Some(self.read_summary(actor)).filter(|&summary| summary != 0)
    }

    fn ancestry_of(&self, actor: ActorId) -> Option<(String, &'static str)> {
        let header = self.live_header(actor).filter(|header| header.serial.get() > 0)?;
        Some((self.names.borrow().full(header.name.get()), self.table(actor.actor_type()).type_name()))
    }

    fn has_retired(&self, actor: ActorId) -> bool {
        actor.kernel() == self.number && !self.is_present(actor)
    }

    #[inline]
    fn since(&self, instant: Time) -> Time {
        let scale = self.clock.scale();
        scale.between(scale.after(0, instant), self.clock.key())
    }

    #[inline]
    fn is_later(&self, delay: Time) -> bool {
        self.clock.scale().after(self.clock.key(), delay) > self.clock.key()
    }

    fn is_untimed(&self) -> bool {
        self.clock.is_untimed()
    }

    #[inline]
    fn round_limit(&self) -> u32 {
        self.scheduler.round_limit()
    }

    fn is_idle(&self) -> bool {
        !self.has_rounds_left() && !self.work.has(Work::CHECKS) && self.scheduler.next_key().is_none()
    }

    fn has_started(&self, actor: ActorId) -> bool {
        self.partition.all.has_begun.get() && !self.lifecycle.is_unstarted(actor)
    }

    fn note(&self, text: String) {
        self.measures.add_note(text);
    }

    fn forget_extremes(&self, level: Level) {
        if self.owns(level.0.kernel) {
            self.measures.statistics.borrow_mut().levels[level.0.index as usize].forget_extremes();
        }
    }

    fn count_from_now(&self, counter: Counter) {
        if self.owns(counter.0.kernel) {
            self.measures.statistics.borrow_mut().count_from(counter.0.index, self.clock.now());
        }
    }

    fn fail_as(&self, kind: RunErrorKind) {
        self.fail_with((), kind);
    }

    #[inline]
    fn report<'a>(&self, what: impl FnOnce() -> Happening<'a>) {
        self.observe(what);
    }

    fn __announce_between<M: 'static>(&self, from: ActorId, to: ActorId, message: &M) {
        self.announce_between(from, to, message);
    }

    #[inline]
    fn __is_traced(&self) -> bool {
        self.tracing.is_on()
    }

    #[inline]
    fn __trace(&self, what: Traced<'_>) {
        if self.tracing.is_on() {
            self.tell_tracers(what);
        }
    }

    fn __show<T: 'static>(&self, write: WriteValue<T>) {
        self.add_writer(write);
    }

    fn on_state_change(&self, listener: impl Fn(&Kernel, &str, bool) + 'static) {
        self.tell_of_active_states(&listener);
        self.measures.states.add_listener(Rc::new(listener));
    }

    #[inline]
    fn is_listened_to(&self) -> bool {
        self.measures.states.is_heard.get()
    }

    fn tell_listeners(&self, name: &str, is_active: bool) {
        self.call_listeners(name, is_active);
    }

    fn home_of_shared<T>(&self, shared: Shared<T>) -> Rc<Kernel> {
        self.other_kernel_for_owner(shared.0.kernel).unwrap_or_else(|| self.share())
    }

    fn steer(&self, hook: impl FnMut(Tie, usize) -> usize + 'static) {
        self.set_steering(Box::new(hook));
    }

    fn shuffle_ties(&self) {
        self.steer_at_random();
    }

    #[inline]
    fn is_steered(&self) -> bool {
        self.work.has(Work::STEERED)
    }

    #[inline]
    fn decide(&self, tie: Tie, count: usize) -> Option<usize> {
        self.pick(tie, count)
    }

    fn decode<T: 'static>(&self, bytes: &[u8]) -> Result<T> {
        self.read_portable(bytes)
    }
}

/// The calls of a [`Model`] that only formalisms need.
pub trait ModelExt: sealed::Sealed {
    /// The same scope, for a component's statistics and figures that give way to the user's own of the same name. Their
    /// handles work either way.
    fn yielding(&self) -> Model;

    /// Adds a level that has no figures, and is read only by its handle.
    fn unnamed_level(&self, value: f64) -> Level;

    /// The same for a counter.
    fn unnamed_counter(&self) -> Counter;
}

impl ModelExt for Model {
    fn yielding(&self) -> Model {
        let mut view = Self::view(self.kernel.clone(), self.scope);
        view.yields = true;
        view
    }

    fn unnamed_level(&self, value: f64) -> Level {
        let index =
            self.kernel.measures.statistics.borrow_mut().add_unnamed_level(self.kernel.clock.now(), value);
        Level(Place { kernel: self.kernel.number, index })
    }

    fn unnamed_counter(&self) -> Counter {
        let statistics = &mut *self.kernel.measures.statistics.borrow_mut();
        let index = statistics.add_counter(String::new());
        statistics.let_last_yield();
        Counter(Place { kernel: self.kernel.number, index })
    }
}

/// The calls of a [`Context`] that only formalisms need.
pub trait ContextExt: sealed::Sealed {
    /// Like [`Kernel::state_changed`], but quicker. It must not be called on another actor's behalf.
    fn own_state_changed(&self, index: usize, name: &str, is_active: bool);

    /// Moves the clock on to a later time within the current turn, in place of an alarm for that time, and says
    /// whether it did. It does so only if nobody could tell the difference: nothing else is due up to then, and
    /// nothing observes the run or has a condition on the actor.
    fn run_ahead_to(&self, time: Time) -> bool;

    /// Closes the round within the current turn, in place of [`Kernel::request_round_end`], if nothing else is left in
    /// it, and says whether it did. If so, the actor does now what it would do in `round_end`.
    fn run_ahead_to_round_end(&self) -> bool;
}

impl<M> ContextExt for Context<'_, M> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn own_state_changed(&self, index: usize, name: &str, is_active: bool) {
        self.follow_state(self.header, index, name, is_active);
    }

    #[inline]
    fn run_ahead_to(&self, time: Time) -> bool {
        time >= 0.0
            && time.is_finite()
            && self.try_skip_to_instant(self.clock.scale().after(0, time), self.header)
    }

    #[inline]
    fn run_ahead_to_round_end(&self) -> bool {
        self.try_skip_to_round_end(self.header)
    }
}

/// The actors of one type, kept so that the type is not looked up for each call. Every call takes the kernel that
/// made it; another one fails its run.
pub struct Actors<A: Actor>(Rc<ActorTable<A>>);

impl<A: Actor> fmt::Debug for Actors<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Actors").finish_non_exhaustive()
    }
}

impl<A: Actor> Actors<A> {
    /// Those of a kernel.
    pub fn of(kernel: &Kernel) -> Self {
        Self(kernel.share_table())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn table<'a>(&'a self, kernel: &'a Kernel) -> &'a ActorTable<A> {
        if kernel.owns(self.0.kernel()) { &self.0 } else { Self::table_of_other(kernel) }
    }

    #[cold]
    fn table_of_other(kernel: &Kernel) -> &ActorTable<A> {
        kernel.table_of()
    }

    /// The handle for an id, if that is of this type and kernel. The actor may have retired.
    #[inline]
    pub fn handle(&self, id: ActorId) -> Option<Handle<A>> {
        self.0.covers(id).then(|| Handle::new(id))
    }

    /// A small number for an actor of this type and kernel, which a later actor may get once it has retired.
    #[inline]
    pub fn index_of(&self, id: ActorId) -> Option<u32> {
        self.0.covers(id).then(|| id.parts()[2])
    }

    /// Like [`Kernel::spawn_with`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn spawn(&self, kernel: &Kernel, make: impl FnOnce(Handle<A>) -> A) -> Handle<A> {
        kernel.spawn_in(self.table(kernel), make)
    }

    /// Like [`Kernel::set_alarm_of`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn set_alarm(&self, kernel: &Kernel, actor: Handle<A>, delay: Time, token: u32) -> Timer {
        if !kernel.owns(actor.0.kernel()) {
            return Timer::default();
        }
        kernel.queue_in(&self.table(kernel).messages, actor.0, delay, Content::Alarm(token))
    }

    /// Like [`Kernel::roster`].
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn roster<'a>(&'a self, kernel: &'a Kernel) -> Roster<'a, A> {
        Roster { kernel, table: self.table(kernel) }
    }
}
