//! Adding, starting and retiring actors. Each takes effect when the turn that asked for it has ended.

mod queue;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use self::queue::ActorQueue;
use super::core::{ActorTable, Header, Work};
use super::names::{Name, Space};
use super::{Actor, ActorId, Context, Handle, Kernel, Model, Result, RunErrorKind};
use crate::random::Seed;

type RetireListener = Rc<dyn Fn(&Kernel, ActorId)>;

#[derive(Default)]
pub(super) struct Lifecycle {
    unstarted: ActorQueue,
    /// The latest goes first, so a component's parts go with it, and free their rows in the order of their reuse.
    retiring: ActorQueue,
    listeners: RefCell<Vec<RetireListener>>,
    has_listeners: Cell<bool>,
    /// The number in the name of the last unnamed actor.
    last_serial: Cell<u32>,
    is_finished: Cell<bool>,
}

impl Lifecycle {
    pub(super) fn is_unstarted(&self, actor: ActorId) -> bool {
        self.unstarted.contains(actor)
    }

    pub(super) fn clear(&self) {
        drop(self.listeners.take());
    }
}

/// Has the turn whenever no actor has it, so that the code that builds and runs a model can send and draw.
struct Owner;

impl Actor for Owner {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }
}

#[inline]
pub(super) fn owner(kernel: u32) -> ActorId {
    ActorId::from_parts([kernel, 0, 0, 0])
}

impl Model {
    /// Has `forget` called for each actor that retires, so that whatever lists actors can strike it off.
    ///
    /// It is called when the retirement is asked for, and again after [`Actor::leave`], since the actor may
    /// have been listed anew in between.
    pub fn on_retire(&self, forget: impl Fn(&Kernel, ActorId) + 'static) {
        self.kernel.lifecycle.listeners.borrow_mut().push(Rc::new(forget));
        self.kernel.lifecycle.has_listeners.set(true);
    }
}

/// Adding.
impl Kernel {
    #[inline]
    pub(super) fn owner(&self) -> ActorId {
        owner(self.number)
    }

    pub(super) fn add_owner(&self) {
        let (_, (_, owner)) = self.table_of().add(Name::default(), 0, self.owner_seed());
        owner.replace(Some(Owner));
    }

    pub(super) fn reserve<A: Actor>(&self, name: Name) -> Handle<A> {
        let (id, _) = self.table_of::<A>().add(name, 0, self.seed_for(Space::Component, name));
        self.start_later(id);
        Handle::new(id)
    }

    /// `make` gets the handle. The actor is made late, so that it is written straight into its row.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add_unnamed<A: Actor>(
        &self,
        table: &ActorTable<A>,
        (under, seed): (Name, Seed),
        make: impl FnOnce(Handle<A>) -> A,
    ) -> Handle<A> {
        let serial = self.lifecycle.last_serial.get().checked_add(1).unwrap_or(1);
        self.lifecycle.last_serial.set(serial);
        let (id, (_, row)) = table.add(under, serial, seed);
        self.start_later(id);
        let actor = make(Handle::new(id));
        *row.borrow_mut() = Some(actor);
        Handle::new(id)
    }

    /// Adds an actor, which starts after this handler. Its random stream comes from its parent and from how
    /// many that one has spawned.
    pub fn spawn<A: Actor>(&self, actor: A) -> Handle<A> {
        self.spawn_with(|_| actor)
    }

    /// Like [`spawn`](Self::spawn), for an actor that is made from its own handle.
    #[inline]
    pub fn spawn_with<A: Actor>(&self, make: impl FnOnce(Handle<A>) -> A) -> Handle<A> {
        self.spawn_in(self.table_of(), make)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn spawn_in<A: Actor>(
        &self,
        table: &ActorTable<A>,
        make: impl FnOnce(Handle<A>) -> A,
    ) -> Handle<A> {
        let parent = self.header(self.id());
        self.add_unnamed(table, (parent.name.get(), parent.next_child_seed()), make)
    }

    #[inline]
    fn start_later(&self, id: ActorId) {
        self.lifecycle.unstarted.push(id);
        self.work.add(Work::CHANGES);
    }

    /// Changes the model while it runs, with every call that built it. New actors start after this handler.
    pub fn restructure<R>(&self, change: impl FnOnce(&Model) -> R) -> R {
        change(&Model::view(self.share(), Name::default()))
    }

    /// Whether this turn has added or removed anything, which takes effect when the turn ends.
    #[inline]
    pub fn is_restructuring(&self) -> bool {
        self.work.has(Work::CHANGES)
    }

    /// Starts the actors that were added and removes those that retired, until none is left or the run fails.
    #[inline]
    pub(super) fn apply_changes(&self) {
        if self.is_restructuring() {
            self.start_and_remove_actors();
        }
    }

    fn start_and_remove_actors(&self) {
        let Lifecycle { unstarted, retiring, .. } = &self.lifecycle;
        // A `start` that spawns is a loop with no delay, unless it comes to an end.
        let (mut depth, mut left_at_depth) = (0, unstarted.len());
        while self.failure().is_none() {
            if let Some(id) = retiring.pop() {
                self.table(id.actor_type()).remove(id, self);
                continue;
            }
            #[cfg(feature = "serde")]
            if self.send_one_migrant() {
                continue;
            }
            let Some(id) = unstarted.pop() else {
                self.give_turn_to_owner();
                self.refuse_rings();
                return self.work.remove(Work::CHANGES);
            };
            if left_at_depth == 0 {
                (depth, left_at_depth) = (depth + 1, unstarted.len() + 1);
            }
            left_at_depth -= 1;
            if self.is_spawning_without_end(depth, unstarted.len()) {
                return self.fail_with((), RunErrorKind::ZeroTimeLoop(vec![self.name_of(id)]));
            }
            self.table(id.actor_type()).start(id, self);
        }
    }
}

/// Retiring.
impl Kernel {
    /// Removes the current actor after this handler. Messages to it are then counted and dropped.
    #[inline]
    pub fn retire(&self) {
        self.retire_later(self.id());
    }

    #[inline]
    pub(super) fn retire_later(&self, id: ActorId) {
        if id != self.owner() && self.owns(id.kernel()) {
            self.lifecycle.retiring.push_front(id);
            self.work.add(Work::CHANGES);
            self.announce_retirement(id);
        }
    }

    #[inline]
    fn announce_retirement(&self, id: ActorId) {
        if self.lifecycle.has_listeners.get() {
            self.call_retire_listeners(id);
        }
    }

    #[inline(never)]
    fn call_retire_listeners(&self, id: ActorId) {
        // A listener may add another.
        let listener = |index: usize| self.lifecycle.listeners.borrow().get(index).cloned();
        (0..).map_while(listener).for_each(|forget| forget(self, id));
    }

    /// For an actor that has retired. One that migrates keeps both.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn release_name_and_listings(&self, id: ActorId, header: &Header) {
        self.announce_retirement(id);
        if header.serial.get() == 0 {
            self.names.borrow_mut().release_component(header.name.get());
        }
    }

    /// Clears what an actor's header points to, for the next actor in its row.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn release_details(&self, id: ActorId, header: &Header) {
        header.has_drawn.set(false);
        if let Some(details) = header.details() {
            self.remove_condition(details);
            self.close_shares(details);
            details.label.take();
        }
        if header.has_couplings.take() {
            self.wiring.forget(id);
        }
        self.give_turn_to_owner();
    }

    /// Ends the run, and calls every actor's `finish` once.
    pub(super) fn finish(&self) {
        if self.lifecycle.is_finished.replace(true) {
            return;
        }
        self.work.add(Work::ENDED);
        self.apply_changes();
        for id in self.present_actors().into_iter().take_while(|_| self.failure().is_none()) {
            self.table(id.actor_type()).finish(id, self);
        }
    }
}
