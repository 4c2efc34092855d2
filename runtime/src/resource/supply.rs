//! The one waiting mechanism.
//!
//! A process whose turn has come is only woken. It takes what it wants when it is polled, and stays at the head
//! of the line until then. So a wait that is dropped has never taken anything, and nothing has to be undone.
//!
//! Most lines are served from their head. A *matched* supply says for itself whose turn it is, as a resource does whose
//! units differ, and a store that holds nothing.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::line::{Line, Place};
use super::view::{Capacity, LineEvent, LineView, LineViews, Step};
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Actor, ActorId, Context, Handle, Kernel, Model, Result, Signal};
use crate::process::executor::{Executor, Process, Reason};
use crate::stats::{Counter, Level, Tally};

/// Whether a want can be met now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Yes,
    No,
    /// No, and those behind it need not wait for it.
    Pass,
}

/// What is waited for, and its rule for granting.
pub trait Stock: Sized + 'static {
    /// What a wait asks for, what it gets, and what the stock's own address takes.
    type Want;
    type Got;
    type Message: 'static;

    /// Whether anything ever waits in the second line.
    const TAKES_PUTS: bool = true;

    /// Whether it may have a schedule.
    const HAS_SCHEDULE: bool = false;

    /// What diagrams and traces call it.
    const NAME: &str;

    /// Which of the two lines it waits in: 0 to take, or 1 to put.
    fn side(want: &Self::Want) -> usize;
    fn fit(&self, want: &Self::Want, place: Place) -> Fit;
    /// Meets a want that fits, for the actor `by`.
    fn meet(
        state: &mut SupplyState<Self>,
        want: Self::Want,
        place: Place,
        by: ActorId,
        supply: &Rc<Supply<Self>>,
    ) -> Self::Got;
    fn receive(supply: &Rc<Supply<Self>>, message: Self::Message, cx: &Context<'_, Self::Message>);
    /// For traces: each line that a want counts in, with how much it asks of that.
    fn asked(supply: &Supply<Self>, want: &Self::Want) -> Vec<(ActorId, f64)>;
    /// Applies the rows of its schedule whose time has come.
    fn follow_schedule(_: &Rc<Supply<Self>>) {}

    /// For a matched supply: meets the want at a place, if its turn has come.
    fn take_matched(_: &Rc<Supply<Self>>, _side: usize, _: Place) -> Option<Self::Got> {
        None
    }

    /// For a matched supply: serves the actors whose turn has come, and wakes the processes.
    fn serve_matched(_: &Rc<Supply<Self>>) {}

    /// Hears that a want has joined a line or left it.
    #[inline]
    fn count(&self, _: &Self::Want, _: Move, _: &Supply<Self>) {}

    /// Hears that a want has left its line unmet, and gives what its owner gets back.
    fn withdrawn(&mut self, want: Self::Want) -> Self::Want {
        want
    }

    /// Notes that the current process waits in line at a place.
    #[inline]
    fn note_wait(supply: &Supply<Self>, _: Place) {
        // A mailbox has no figures, and holds nobody up: the reply may be for work that is done elsewhere.
        if supply.figures[0].is_some() {
            supply.executor.note_line();
        }
    }
}

type Reply<S> = Box<dyn FnOnce(<S as Stock>::Got, &Kernel)>;

pub(super) enum Who<S: Stock> {
    /// With whether it has been woken since it was last polled.
    Process(Handle<Process>, bool),
    /// One that is served as soon as its turn comes, with who gets the reply.
    Actor(ActorId, Reply<S>),
    /// One that is in line only while a matched supply works out whether it must wait.
    Asker(ActorId),
}

impl<S: Stock> Who<S> {
    pub(super) fn id(&self) -> ActorId {
        match self {
            Self::Process(process, _) => process.id(),
            Self::Actor(actor, _) | Self::Asker(actor) => *actor,
        }
    }
}

/// How a want has moved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Move {
    /// It has joined as an asker, which no figure counts.
    Asked,
    Joined,
    Left,
}

pub(super) struct Waiter<S: Stock> {
    pub(super) want: S::Want,
    pub(super) who: Who<S>,
    /// When it joined, unless it has waited before and was counted then.
    pub(super) since: Option<Time>,
}

/// The statistics of one line, from `model.measure`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LineFigures {
    /// How much is in use, or in stock.
    pub level: Level,
    /// How many wait.
    pub queue: Level,
    /// How long each of those that were served had waited.
    pub wait: Tally,
}

impl LineFigures {
    pub(super) fn new(scope: &Model, level: Level) -> Self {
        Self { level, queue: scope.level("queue", 0.0), wait: scope.tally("wait") }
    }

    /// Those of both lines of something that is put into and taken from.
    pub(super) fn of_stock(scope: &Model, level: f64, capacity: f64) -> [Option<Self>; 2] {
        let level = scope.level("level", level);
        scope.figure("use", move |results| results.mean(level) / capacity);
        [Some(Self::new(scope, level)), Some(Self::new(&scope.nested("put"), level))]
    }
}

pub struct SupplyState<S: Stock> {
    pub(super) stock: S,
    pub(super) lines: [Line<Waiter<S>>; 2],
}

impl<S: Stock> SupplyState<S> {
    /// The first in a line that cannot be passed, with whether it fits.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn head(&self, side: usize) -> Option<(Place, Fit)> {
        let fit = |place, waiter: &Waiter<S>| {
            Some(self.stock.fit(&waiter.want, place)).filter(|fit| *fit != Fit::Pass)
        };
        let (place, first) = self.lines[side].first()?;
        match fit(place, first) {
            Some(fit) => Some((place, fit)),
            None => self.lines[side].find(fit),
        }
    }
}

/// A stock, with those who wait for it.
pub struct Supply<S: Stock> {
    pub(super) executor: Rc<Executor>,
    /// Its [`Keeper`].
    pub(super) id: ActorId,
    /// What a process that waits to take from it is blocked on.
    pub(super) reason: Reason,
    pub(super) state: RefCell<SupplyState<S>>,
    pub(super) figures: [Option<LineFigures>; 2],
    pub(super) signal: Signal,
    /// How many are in its lines, and one more if it is matched, since a change may then concern other lines.
    waiting: Cell<usize>,
    /// How many want some of it, but stand in the line of another.
    pub(super) guests: Cell<usize>,
    pub(super) is_serving: Cell<bool>,
    is_matched: Cell<bool>,
    pub(super) balked: [OnceCell<Counter>; 2],
    pub(super) is_scheduled: Cell<bool>,
}

impl<S: Stock> Supply<S> {
    pub(super) fn new(
        executor: Rc<Executor>,
        id: ActorId,
        stock: S,
        figures: [Option<LineFigures>; 2],
    ) -> Self {
        let state = RefCell::new(SupplyState { stock, lines: Default::default() });
        Self {
            executor,
            id,
            reason: if S::TAKES_PUTS { Reason::Item(id) } else { Reason::Actor(id) },
            state,
            figures,
            signal: Signal::default(),
            waiting: Cell::new(0),
            guests: Cell::new(0),
            is_serving: Cell::new(false),
            is_matched: Cell::new(false),
            balked: Default::default(),
            is_scheduled: Cell::new(false),
        }
    }

    #[inline]
    pub(super) fn kernel(&self) -> &Kernel {
        &self.executor.kernel
    }

    /// `None` if it was removed or is of another model, either of which ends the run.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn find(actor: Handle<Keeper<S>>, kernel: &Kernel) -> Option<Rc<Self>> {
        let supply = kernel.peek(actor, |actor| actor.0.clone());
        if supply.is_none() {
            kernel.fail("a resource, store, container or mailbox was used after it had gone");
        }
        supply
    }

    /// Reads the state for the user, whose condition is then checked again when it changes.
    pub(super) fn read<R: Default>(
        actor: Handle<Keeper<S>>,
        kernel: &Kernel,
        read: impl FnOnce(&SupplyState<S>) -> R,
    ) -> R {
        Self::find(actor, kernel).map_or_else(R::default, |supply| {
            supply.catch_up();
            kernel.depend_on(&supply.signal);
            read(&supply.state.borrow())
        })
    }

    /// A row of a schedule holds from the start of its instant, though the message for it may come later in that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn catch_up(self: &Rc<Self>) {
        if S::HAS_SCHEDULE && self.is_scheduled.get() {
            S::follow_schedule(self);
        }
    }

    pub(super) fn measure(actor: Handle<Keeper<S>>, model: &Model) -> LineFigures {
        let figures =
            Self::find(actor, model.scope_of(actor.id()).kernel()).and_then(|supply| supply.figures[0]);
        figures.unwrap_or_else(|| LineFigures::new(model, model.level("level", 0.0)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_level(&self, level: f64) {
        if let Some(figures) = &self.figures[0] {
            self.kernel().record(figures.level, level);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn join(
        &self,
        state: &mut SupplyState<S>,
        side: usize,
        place: Place,
        waiter: impl FnOnce() -> Waiter<S>,
    ) {
        state.lines[side].insert(place, waiter);
        if self.is_matched()
            && let Some(waiter) = state.lines[side].get(place)
        {
            state.stock.count(&waiter.want, Move::Joined, self);
        }
        self.record_queue(state, side);
    }

    /// For a want that could not be met, so nobody's turn has come.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn join_as_new(self: &Rc<Self>, place: Place, want: S::Want, who: impl FnOnce() -> Who<S>) {
        let since = Some(self.kernel().now());
        self.join(&mut self.state.borrow_mut(), S::side(&want), place, || Waiter { want, who: who(), since });
        // In a matched supply its coming may be what another has waited for.
        if self.is_matched() { self.serve() } else { self.changed() }
    }

    pub(super) fn leave(&self, state: &mut SupplyState<S>, side: usize, place: Place) -> Option<Waiter<S>> {
        let waiter = state.lines[side].remove(place)?;
        state.stock.count(&waiter.want, Move::Left, self);
        self.record_queue(state, side);
        Some(waiter)
    }

    /// Takes a waiter out of its line if its turn has come, and gives what it wants and since when.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn take_if_due(
        &self,
        state: &mut SupplyState<S>,
        side: usize,
        place: Place,
    ) -> Option<(S::Want, Option<Time>)> {
        let SupplyState { stock, lines, .. } = state;
        match lines[side].remove_first_if(place, |first| stock.fit(&first.want, place) == Fit::Yes) {
            Some(Waiter { want, since, who }) => {
                drop(who);
                self.record_queue(state, side);
                Some((want, since))
            }
            None => self.take_from_anywhere(state, side, place),
        }
    }

    #[inline(never)]
    fn take_from_anywhere(
        &self,
        state: &mut SupplyState<S>,
        side: usize,
        place: Place,
    ) -> Option<(S::Want, Option<Time>)> {
        let waiter = (state.head(side) == Some((place, Fit::Yes))).then(|| self.leave(state, side, place))?;
        waiter.map(|Waiter { want, since, .. }| (want, since))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_queue(&self, state: &SupplyState<S>, side: usize) {
        let puts = if S::TAKES_PUTS { state.lines[1].len() } else { 0 };
        self.waiting.set(state.lines[0].len() + puts + usize::from(self.is_matched()));
        if let Some(figures) = &self.figures[side] {
            self.kernel().record(figures.queue, self.queue(state, side) as i64 as f64);
        }
    }

    #[inline]
    pub(super) fn queue(&self, state: &SupplyState<S>, side: usize) -> usize {
        state.lines[side].len() + if S::TAKES_PUTS { 0 } else { self.guests.get() }
    }

    #[inline]
    pub(super) fn is_matched(&self) -> bool {
        self.is_matched.get()
    }

    pub(super) fn make_matched(&self) {
        self.is_matched.set(true);
        self.waiting.set(self.waiting.get() + 1);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn meet(
        self: &Rc<Self>,
        state: &mut SupplyState<S>,
        want: S::Want,
        place: Place,
        by: ActorId,
        since: Option<Time>,
    ) -> S::Got {
        self.record_wait(S::side(&want), since);
        // A resource traces its grants once it has picked their units.
        if S::TAKES_PUTS {
            self.trace(Step::Grant, &want, place, by);
        }
        S::meet(state, want, place, by, self)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn record_wait(&self, side: usize, since: Option<Time>) {
        if let (Some(figures), Some(since)) = (&self.figures[side], since) {
            self.kernel().record(figures.wait, self.kernel().now() - since);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn trace(&self, step: Step, want: &S::Want, place: Place, who: ActorId) {
        if self.kernel().__is_traced() {
            self.tell_tracers(step, want, place.number, who);
        }
    }

    #[cold]
    fn tell_tracers(&self, step: Step, want: &S::Want, request: u64, who: ActorId) {
        // A mailbox is no line that anybody is held up in.
        for (line, amount) in S::asked(self, want).into_iter().filter(|_| self.figures[0].is_some()) {
            LineEvent { is_put: S::side(want) == 1, ..LineEvent::new(step, line, who, request, amount) }
                .trace(self.kernel());
        }
    }

    /// Makes a store or a container known to traces and reports.
    pub(super) fn list(&self, model: &Model, capacity: f64) {
        if let [Some(LineFigures { level, queue, .. }), Some(puts)] = self.figures {
            let (id, name, capacity) = (self.id, self.kernel().name_of(self.id), Capacity::Fixed(capacity));
            let (put_queue, units, period) = (Some(puts.queue), Vec::new(), None);
            LineViews::add(model, LineView { id, name, level, queue, put_queue, capacity, units, period });
        }
    }

    /// Has the conditions that read it checked again.
    #[inline]
    pub(super) fn changed(&self) {
        self.kernel().notify(&self.signal);
    }

    /// Goes on after any change: serves the actors whose turn has come, and wakes a process whose turn has.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn serve(self: &Rc<Self>) {
        self.changed();
        if self.is_waited_for() {
            self.serve_waiting();
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_waited_for(&self) -> bool {
        self.waiting.get() > 0
    }

    fn serve_waiting(self: &Rc<Self>) {
        if self.kernel().is_dropped() {
            return;
        }
        self.catch_up();
        if self.is_matched() {
            S::serve_matched(self);
        } else if !self.wake_first(0) || (S::TAKES_PUTS && !self.wake_first(1)) {
            self.serve_lines();
        }
    }

    /// Wakes the first in a line if its turn has come, and says whether that was all that there was to do.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn wake_first(&self, side: usize) -> bool {
        let SupplyState { stock, lines, .. } = &mut *self.state.borrow_mut();
        let Some((place, first)) = lines[side].first_mut() else { return true };
        match stock.fit(&first.want, place) {
            Fit::Yes => self.wake(first),
            fit => fit == Fit::No,
        }
    }

    /// Says whether the waiter is a process.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn wake(&self, waiter: &mut Waiter<S>) -> bool {
        let Who::Process(process, is_woken) = &mut waiter.who else { return false };
        if !std::mem::replace(is_woken, true) {
            self.executor.wake(*process);
        }
        true
    }

    #[inline(never)]
    fn serve_lines(self: &Rc<Self>) {
        // A reply that drops what it got comes back here, and the loop below goes on for it.
        if !self.is_serving.replace(true) {
            while self.serve_head(0) | (S::TAKES_PUTS && self.serve_head(1)) {}
            self.is_serving.set(false);
            // A reply may have made it so.
            if self.is_matched() {
                S::serve_matched(self);
            }
        }
    }

    /// Says whether the line has moved.
    fn serve_head(self: &Rc<Self>, side: usize) -> bool {
        let mut state = self.state.borrow_mut();
        let Some((place, Fit::Yes)) = state.head(side).filter(|_| !self.is_matched()) else { return false };
        if state.lines[side].get_mut(place).is_none_or(|head| self.wake(head)) {
            return false;
        }
        let Some(Waiter { want, who: Who::Actor(actor, reply), since }) = self.leave(&mut state, side, place)
        else {
            return false;
        };
        // One that has retired takes nothing, though what it had put still goes in.
        if side == 0 && self.kernel().has_retired(actor) {
            drop(state);
            self.trace(Step::GiveUp, &want, place, self.id);
            return true;
        }
        let got = self.meet(&mut state, want, place, actor, since);
        drop(state);
        reply(got, self.kernel());
        true
    }
}

/// The actor that gives a supply its name and its address.
pub struct Keeper<S: Stock>(pub(super) Rc<Supply<S>>);

impl<S: Stock> Keeper<S> {
    pub(super) fn of(supply: Supply<S>) -> Self {
        Self(Rc::new(supply))
    }
}

impl<S: Stock> Drop for Keeper<S> {
    /// A reply in the line may hold a grant, and so the supply.
    fn drop(&mut self) {
        let lines = std::mem::take(&mut self.0.state.borrow_mut().lines);
        drop(lines);
    }
}

impl<S: Stock> Actor for Keeper<S> {
    type Message = S::Message;

    const __NAME: Option<&'static str> = Some(S::NAME);

    fn __role(&self) -> crate::kernel::Role {
        crate::kernel::Role::Component(S::NAME)
    }

    fn handle(&mut self, message: S::Message, cx: &mut Context<S::Message>) -> Result<()> {
        S::receive(&self.0, message, cx);
        Ok(())
    }
}
