//! The actors of one type, side by side, and the turns that they are given.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::address::Row;
use super::header::Header;
use super::messages::{Content, Messages, Packed};
use super::scheduler::Delivery;
use super::{Actor, ActorId, Context, Kernel, Role, Ticket, Timer};
use crate::collections::Arena;
use crate::diagram::Diagram;
use crate::kernel::names::Name;
use crate::kernel::{Happening, Result, RunErrorKind};
use crate::random::Seed;
use crate::time::{Key, NEVER};
use crate::typed_id::short_type_name;

/// An actor with its header. It is `None` while it is only reserved, and borrowed during its turn.
pub type Found<'a, A> = (&'a Header, &'a RefCell<Option<A>>);

pub struct ActorTable<A: Actor> {
    /// The id of its first actor ever.
    first: ActorId,
    headers: Rc<Arena<Header>>,
    actors: Arena<RefCell<Option<A>>>,
    len: Cell<u32>,
    vacant: RefCell<Vec<u32>>,
    pub messages: Rc<Messages<A::Message>>,
    /// The slots and stamps of messages that never come due, and how many were added since the last sweep.
    parked: RefCell<Vec<(u32, u64)>>,
    newly_parked: Cell<usize>,
}

/// An [`ActorTable`] without its type.
pub trait AnyTable: Any {
    /// Moves the clock to the delivery and makes it, unless it was cancelled or its actor has retired. With
    /// `keeps_running`, it runs the model up to the next delivery to another type, and returns that.
    fn deliver(&self, delivery: Delivery, keeps_running: bool, kernel: &Kernel) -> Option<Delivery>;
    /// Says whether the condition fired.
    fn check(&self, id: ActorId, kernel: &Kernel) -> bool;
    /// Says whether the actor was still there.
    fn end_round(&self, id: ActorId, kernel: &Kernel) -> bool;
    fn start(&self, id: ActorId, kernel: &Kernel);
    fn remove(&self, id: ActorId, kernel: &Kernel);
    fn finish(&self, id: ActorId, kernel: &Kernel);

    /// Says whether the message was still pending.
    fn cancel(&self, ticket: Ticket, stamp: u64, due: Key, kernel: &Kernel) -> bool;
    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer>;
    fn current(&self, timer: Timer) -> Option<Timer>;
    fn free_if_tombstone(&self, slot: u32) -> bool;
    /// Whether a message was not cancelled, and its actor has not retired.
    fn is_wanted(&self, slot: u32) -> bool;
    /// Notes a message that never comes due, so that it can be dropped once its actor has retired.
    fn park(&self, slot: u32);
    /// Gives a message from another partition a slot, and returns that and its stamp.
    fn accept(&self, to: ActorId, message: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)>;

    fn type_name(&self) -> &'static str;
    fn role(&self, index: u32) -> Role;
    fn portrait(&self, index: u32) -> Option<Diagram>;
    fn present(&self) -> Vec<ActorId>;
    fn drop_actors(&self);
    fn drop_messages(&self);
}

/// Rows.
impl<A: Actor> ActorTable<A> {
    pub fn new(
        kernel: u32,
        number: u32,
        headers: Rc<Arena<Header>>,
        messages: Rc<Messages<A::Message>>,
    ) -> Self {
        let (actors, len, vacant, parked, newly_parked) = Default::default();
        let first = ActorId::from_parts([kernel, number, 0, 0]);
        Self { first, headers, actors, len, vacant, messages, parked, newly_parked }
    }

    #[inline]
    pub fn kernel(&self) -> u32 {
        self.first.kernel()
    }

    /// Whether the id is of this type and this kernel.
    #[inline]
    pub fn covers(&self, id: ActorId) -> bool {
        id.with(self.first.row) == self.first
    }

    /// `None` if the actor has retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn find(&self, row: Row) -> Option<Found<'_, A>> {
        let header =
            self.headers.get(row.index()).filter(|header| header.generation.get() == row.generation())?;
        Some((header, self.actors.get(row.index())?))
    }

    pub fn present_ids(&self) -> Vec<ActorId> {
        present(self.first, &self.headers)
    }

    /// Takes a row for an actor, which the caller then puts in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&self, name: Name, serial: u32, seed: Seed) -> (ActorId, Found<'_, A>) {
        let index = self.vacant.borrow_mut().pop().unwrap_or_else(|| self.len.replace(self.len.get() + 1));
        let header = self.headers.make(index);
        header.is_present.set(true);
        header.name.set(name);
        header.serial.set(serial);
        header.seed.set(seed);
        (self.first.with(Row::new(index, header.generation.get())), (header, self.actors.make(index)))
    }

    /// Has the actors that `add_all` adds get the vacant rows that `pick` takes, with one generation, or else new rows.
    pub fn add_together(&self, pick: impl FnOnce(&mut Vec<u32>) -> Vec<u32>, add_all: impl FnOnce()) {
        let mut vacant = self.vacant.take();
        let picked = pick(&mut vacant);
        let generations = || picked.iter().map(|&index| &self.headers.make(index).generation);
        let latest = generations().map(Cell::get).max().unwrap_or_default();
        generations().for_each(|generation| generation.set(latest));
        self.vacant.replace(picked);
        add_all();
        self.vacant.replace(vacant);
    }

    /// Drops an actor, and frees its row for another.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn vacate(&self, id: ActorId, (header, actor): Found<'_, A>, kernel: &Kernel) {
        kernel.release_details(id, header);
        let generation = header.generation.get() + 1;
        header.generation.set(generation);
        header.is_present.set(false);
        header.awaits_round_end.set(false);
        header.children.set(0);
        header.summary.set(0);
        *actor.borrow_mut() = None;
        // A row whose generations have run out stays empty, so that no old address comes back to life.
        if generation < u32::MAX {
            self.vacant.borrow_mut().push(id.row.index());
        }
        if self.newly_parked.get() > 0 {
            self.sweep_parked(kernel);
        }
    }

    /// The slots of an actor's messages that never come due.
    #[cfg(feature = "serde")]
    pub fn parked_for(&self, row: Row) -> Vec<u32> {
        let parked = self.parked.borrow();
        let own = parked.iter().filter(|&&(slot, stamp)| self.messages.pending(slot) == Some((row, stamp)));
        own.map(|&(slot, _)| slot).collect()
    }

    fn prune_parked(&self) {
        let is_pending =
            |&(slot, stamp): &(u32, u64)| self.messages.pending(slot).is_some_and(|own| own.1 == stamp);
        self.parked.borrow_mut().retain(is_pending);
    }

    /// Drops the parked messages of retired actors, if enough have been added since the last time to pay for it.
    #[inline(never)]
    fn sweep_parked(&self, kernel: &Kernel) {
        if self.newly_parked.get() * 2 > self.parked.borrow().len() {
            self.newly_parked.set(0);
            // Dropping a message may park another.
            for (slot, stamp) in (0..).map_while(|at| self.parked.borrow().get(at).copied()) {
                if self.messages.pending(slot).is_some_and(|(to, _)| self.find(to).is_none()) {
                    self.cancel(Ticket::new(self.first.actor_type(), slot), stamp, NEVER, kernel);
                }
            }
            self.prune_parked();
        }
    }
}

/// Turns.
impl<A: Actor> ActorTable<A> {
    /// Gives the current actor its turn. `act` says whether it may have changed, and so does this.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn turn(
        &self,
        me: ActorId,
        (header, actor): Found<'_, A>,
        kernel: &Kernel,
        act: impl FnOnce(&mut A, &mut Context<A::Message>) -> Result<bool>,
    ) -> bool {
        let mut cx = Context { kernel, messages: &self.messages, header, me };
        let outcome = match &mut *actor.borrow_mut() {
            Some(actor) => header.track_summary(actor, |actor| act(actor, &mut cx)),
            None => return kernel.fail_with(false, RunErrorKind::NotInstalled),
        };
        let has_acted =
            outcome.unwrap_or_else(|error| kernel.fail_with(true, RunErrorKind::Handler(error.into())));
        if has_acted {
            kernel.notify_actor_readers(header);
        }
        has_acted
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deliver_one(&self, Delivery { key, item: ticket }: Delivery, kernel: &Kernel) {
        let (to, content) = self.messages.take(ticket.slot());
        let id = self.first.with(to);
        let Some(found) = self.find(to).filter(|_| !matches!(content, Content::Tombstone | Content::Free(_)))
        else {
            return self.skip_delivery(id, content, key, kernel);
        };
        kernel.move_clock_to(key);
        kernel.give_turn_to(id);
        let message = match content {
            Content::Message(message) => Some(message),
            Content::Repeat(repeat) => self.messages.repeat(repeat, kernel),
            Content::Alarm(token) => {
                kernel.observe(|| Happening::Alarm(token));
                self.turn(id, found, kernel, |actor, cx| actor.alarm(token, cx).map(|()| true));
                return;
            }
            Content::Tombstone | Content::Free(_) => None,
        };
        if let Some(message) = message {
            kernel.announce(&message);
            self.turn(id, found, kernel, |actor, cx| actor.handle(message, cx).map(|()| true));
        }
    }

    /// Deals with a delivery that was cancelled, or whose actor has retired or migrated.
    #[inline(never)]
    fn skip_delivery(&self, id: ActorId, content: Content<A::Message>, key: Key, kernel: &Kernel) {
        let is_message = matches!(content, Content::Message(_));
        let moved_to =
            (is_message || matches!(content, Content::Alarm(_))).then(|| kernel.moved_to(id)).flatten();
        // A message that holds a guard acts as it is dropped, and must do so at its own time.
        if moved_to.is_some() || (is_message && std::mem::needs_drop::<A::Message>()) {
            kernel.move_clock_to(key);
            kernel.give_turn_to_owner();
        } else {
            kernel.scheduler.count_skipped();
        }
        match (moved_to, content) {
            (Some(partition), content) => kernel.send_after_migrant(id, partition, content),
            (_, Content::Message(_)) => kernel.measures.count_dropped(),
            (_, Content::Repeat(repeat)) => {
                let (timer, _repeater) = self.messages.remove_repeat(repeat);
                self.messages.withdraw(timer.ticket.slot(), timer.stamp);
                self.messages.free_if_tombstone(timer.ticket.slot());
            }
            (_, Content::Tombstone) => kernel.scheduler.remove_tombstone(),
            (_, Content::Alarm(_) | Content::Free(_)) => {}
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn begin_turn(&self, id: ActorId, kernel: &Kernel) -> Option<Found<'_, A>> {
        let found = self.find(id.row)?;
        kernel.give_turn_to(id);
        Some(found)
    }
}

impl<A: Actor> AnyTable for ActorTable<A> {
    fn deliver(&self, mut delivery: Delivery, keeps_running: bool, kernel: &Kernel) -> Option<Delivery> {
        loop {
            if A::__IS_PORT
                && keeps_running
                && let Some(passed) = self.messages.pass_through_port(delivery, kernel)
            {
                return Some(passed);
            }
            self.deliver_one(delivery, kernel);
            if !keeps_running {
                return None;
            }
            delivery = kernel.next_delivery(|batch| self.messages.prefetch(batch))?;
            while delivery.item.actor_type() != self.first.actor_type() {
                let passed = self
                    .messages
                    .is_for_port(delivery.item)
                    .then(|| self.messages.pass_through_port(delivery, kernel));
                let Some(passed) = passed.flatten() else { return Some(delivery) };
                delivery = passed;
            }
        }
    }

    fn check(&self, id: ActorId, kernel: &Kernel) -> bool {
        self.begin_turn(id, kernel).is_some_and(|found| self.turn(id, found, kernel, A::check))
    }

    fn end_round(&self, id: ActorId, kernel: &Kernel) -> bool {
        let Some(found @ (header, _)) = self.begin_turn(id, kernel) else { return false };
        header.awaits_round_end.set(false);
        self.turn(id, found, kernel, |actor, cx| actor.round_end(cx).map(|()| true))
    }

    fn finish(&self, id: ActorId, kernel: &Kernel) {
        if let Some(found) = self.begin_turn(id, kernel) {
            self.turn(id, found, kernel, |actor, cx| actor.finish(cx).map(|()| true));
        }
    }

    fn start(&self, id: ActorId, kernel: &Kernel) {
        if let Some(found) = self.begin_turn(id, kernel) {
            self.turn(id, found, kernel, |actor, cx| actor.start(cx).map(|()| true));
        }
    }

    fn remove(&self, id: ActorId, kernel: &Kernel) {
        let Some(found @ (header, actor)) = self.begin_turn(id, kernel) else { return };
        kernel.observe(|| Happening::Retired);
        if actor.borrow().is_some() {
            self.turn(id, found, kernel, |actor, cx| actor.leave(cx).map(|()| false));
        }
        kernel.release_name_and_listings(id, header);
        self.vacate(id, found, kernel);
    }

    fn cancel(&self, ticket: Ticket, stamp: u64, due: Key, kernel: &Kernel) -> bool {
        let Some((_, content)) = self.messages.withdraw(ticket.slot(), stamp) else { return false };
        let repeat = if let Content::Repeat(repeat) = content {
            Some(self.messages.remove_repeat(repeat))
        } else {
            None
        };
        kernel.discard_ticket(&self.messages, ticket, repeat.as_ref().map_or(due, |(timer, _)| timer.due));
        true
    }

    fn reset(&self, timer: Timer, due: Key, kernel: &Kernel) -> Option<Timer> {
        let old = self.messages.current(timer)?;
        let (to, content) = self.messages.withdraw(old.ticket.slot(), old.stamp)?;
        kernel.discard_ticket(&self.messages, old.ticket, old.due);
        let repeat = if let Content::Repeat(repeat) = content { Some(repeat) } else { None };
        let new = kernel.queue_at(&self.messages, self.first.with(to), due, content);
        if let Some(repeat) = repeat {
            self.messages.track_repeat(repeat, new);
        }
        Some(new)
    }

    fn current(&self, timer: Timer) -> Option<Timer> {
        self.messages.current(timer)
    }

    fn free_if_tombstone(&self, slot: u32) -> bool {
        self.messages.free_if_tombstone(slot)
    }

    fn is_wanted(&self, slot: u32) -> bool {
        self.messages.pending(slot).is_some_and(|(to, _)| self.find(to).is_some())
    }

    fn park(&self, slot: u32) {
        // Those that were cancelled go before the list would grow.
        if self.parked.borrow().len() == self.parked.borrow().capacity() {
            self.prune_parked();
            let parked = &mut *self.parked.borrow_mut();
            parked.reserve(parked.len() / 2);
        }
        self.parked.borrow_mut().extend(self.messages.pending(slot).map(|(_, stamp)| (slot, stamp)));
        self.newly_parked.set(self.newly_parked.get() + 1);
    }

    fn accept(&self, to: ActorId, message: Packed<'_>, kernel: &Kernel) -> Result<(u32, u64)> {
        let content = match message {
            Packed::Message(bytes) => Content::Message(kernel.read_portable(bytes)?),
            Packed::Alarm(token) => Content::Alarm(token),
        };
        Ok(self.messages.put(to.row, content))
    }

    fn type_name(&self) -> &'static str {
        short_type_name::<A>()
    }

    fn role(&self, index: u32) -> Role {
        let actor = self.actors.make(index).try_borrow().ok();
        actor.and_then(|actor| actor.as_ref().map(A::__role)).unwrap_or(Role::Component(self.type_name()))
    }

    fn portrait(&self, index: u32) -> Option<Diagram> {
        self.actors.get(index)?.try_borrow().ok()?.as_ref()?.portrait()
    }

    fn present(&self) -> Vec<ActorId> {
        self.present_ids()
    }

    fn drop_actors(&self) {
        self.headers.iter().for_each(|header| header.summary.set(0));
        self.actors
            .iter()
            .for_each(|actor| drop(actor.try_borrow_mut().ok().and_then(|mut actor| actor.take())));
    }

    fn drop_messages(&self) {
        self.messages.clear();
    }
}

fn present(first: ActorId, headers: &Arena<Header>) -> Vec<ActorId> {
    let present = (0..).zip(headers.iter()).filter(|(_, header)| header.is_present.get());
    present.map(|(index, header)| first.with(Row::new(index, header.generation.get()))).collect()
}
