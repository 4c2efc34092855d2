//! The actors of one type, side by side, and the turns that they are given.
//!
//! All of this is compiled for every type of actor. So it leaves what it can to `rows` and `messages`, and uses
//! `match` where a closure would be one more function to compile.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::address::Row;
use super::header::Header;
use super::messages::{Content, Messages};
use super::rows::Rows;
use super::scheduler::Delivery;
use super::{Actor, ActorId, Context, Kernel, Role};
use crate::collections::Arena;
use crate::diagram::Diagram;
use crate::kernel::names::Name;
use crate::kernel::{Happening, Result, RunErrorKind};
use crate::random::Seed;
use crate::typed_id::short_type_name;

/// An actor with its header. It is `None` while it is only reserved, and borrowed during its turn.
pub type Found<'a, A> = (&'a Header, &'a RefCell<Option<A>>);

pub struct ActorTable<A: Actor> {
    /// A copy of that of the rows, which every delivery reads.
    first: ActorId,
    pub rows: Rc<Rows>,
    actors: Arena<RefCell<Option<A>>>,
    pub messages: Rc<Messages<A::Message>>,
}

/// What an actor is given a turn for.
pub enum Call<A: Actor> {
    Handle(A::Message),
    Alarm(u32),
    Check,
    Leave,
    /// Any method that takes only the context, such as `start`.
    Method(fn(&mut A, &mut Context<A::Message>) -> Result<()>),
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

    fn type_name(&self) -> &'static str;
    fn is_internal(&self) -> bool;
    fn role(&self, index: u32) -> Role;
    fn portrait(&self, index: u32) -> Option<Diagram>;
    fn states(&self, index: u32) -> Option<Vec<(usize, &'static str)>>;
    fn drop_actor(&self, index: u32);
}

impl<A: Actor> ActorTable<A> {
    pub fn new(rows: Rc<Rows>, messages: Rc<Messages<A::Message>>) -> Self {
        Self { first: rows.first, rows, actors: Arena::default(), messages }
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
        let header = self.rows.header(row)?;
        Some((header, self.actors.get(row.index())?))
    }

    /// Takes a row for an actor, which the caller then puts in it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&self, name: Name, serial: u32, seed: Seed) -> (ActorId, Found<'_, A>) {
        let (id, header) = self.rows.take(name, serial, seed);
        (id, (header, self.actors.make(id.row.index())))
    }

    /// Drops an actor, and frees its row for another.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn vacate(&self, id: ActorId, (header, actor): Found<'_, A>, kernel: &Kernel) {
        kernel.release_details(id, header);
        Rows::close(header);
        *actor.borrow_mut() = None;
        self.rows.free(id, header, kernel);
    }

    /// Gives the current actor its turn, and says whether it may have changed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn turn(&self, me: ActorId, (header, actor): Found<'_, A>, kernel: &Kernel, call: Call<A>) -> bool {
        let cx = &mut Context { kernel, messages: &self.messages, header, me };
        let (outcome, has_acted) = {
            let Some(actor) = &mut *actor.borrow_mut() else {
                return kernel.fail_with(false, RunErrorKind::NotInstalled);
            };
            header.hide_summary(actor.__summary());
            let turn = match call {
                Call::Handle(message) => (actor.handle(message, cx), true),
                Call::Alarm(token) => (actor.alarm(token, cx), true),
                Call::Method(method) => (method(actor, cx), true),
                Call::Leave => (actor.leave(cx), false),
                Call::Check => match actor.check(cx) {
                    Ok(has_fired) => (Ok(()), has_fired),
                    Err(error) => (Err(error), true),
                },
            };
            header.show_summary(actor.__summary());
            turn
        };
        kernel.end_turn(header, outcome, has_acted)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn deliver_one(&self, Delivery { key, item: ticket }: Delivery, kernel: &Kernel) {
        let (to, content) = self.messages.take(ticket.slot());
        let id = self.first.with(to);
        let found = match self.find(to) {
            Some(found) if !matches!(content, Content::Tombstone | Content::Free(_)) => found,
            _ => return self.messages.skip_delivery(id, content, key, kernel),
        };
        kernel.move_clock_to(key);
        kernel.give_turn_to(id);
        let message = match content {
            Content::Message(message) => Some(message),
            Content::Repeat(repeat) => self.messages.repeat(repeat, kernel),
            Content::Alarm(token) => {
                kernel.announce_happening(Happening::Alarm(token));
                self.turn(id, found, kernel, Call::Alarm(token));
                return;
            }
            Content::Tombstone | Content::Free(_) => None,
        };
        if let Some(message) = message {
            if kernel.is_observed() {
                self.messages.announce(&message, ticket.slot(), kernel);
            }
            self.turn(id, found, kernel, Call::Handle(message));
        }
    }

    /// Gives an actor the turn and makes the call, unless it has retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(&self, id: ActorId, kernel: &Kernel, call: Call<A>) -> bool {
        let Some(found) = self.find(id.row) else { return false };
        kernel.give_turn_to(id);
        self.turn(id, found, kernel, call)
    }
}

impl Kernel {
    /// Says whether the actor may have changed, as one that has failed may.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_turn(&self, header: &Header, outcome: Result<()>, has_acted: bool) -> bool {
        let has_acted = match outcome {
            Ok(()) => has_acted,
            Err(error) => self.fail_with(true, RunErrorKind::Handler(error.into())),
        };
        if has_acted {
            self.notify_actor_readers(header);
        }
        has_acted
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
            delivery = self.messages.next_delivery(kernel)?;
            while delivery.item.actor_type() != self.first.actor_type() {
                if self.messages.is_for_port(delivery.item)
                    && let Some(passed) = self.messages.pass_through_port(delivery, kernel)
                {
                    delivery = passed;
                } else {
                    return Some(delivery);
                }
            }
        }
    }

    fn check(&self, id: ActorId, kernel: &Kernel) -> bool {
        self.call(id, kernel, Call::Check)
    }

    fn end_round(&self, id: ActorId, kernel: &Kernel) -> bool {
        let Some(found @ (header, _)) = self.find(id.row) else { return false };
        kernel.give_turn_to(id);
        header.awaits_round_end.set(false);
        self.turn(id, found, kernel, Call::Method(A::round_end))
    }

    fn finish(&self, id: ActorId, kernel: &Kernel) {
        self.call(id, kernel, Call::Method(A::finish));
    }

    fn start(&self, id: ActorId, kernel: &Kernel) {
        self.call(id, kernel, Call::Method(A::start));
    }

    fn remove(&self, id: ActorId, kernel: &Kernel) {
        let Some(found @ (header, actor)) = self.find(id.row) else { return };
        kernel.give_turn_to(id);
        kernel.announce_happening(Happening::Retired);
        if actor.borrow_mut().is_some() {
            self.turn(id, found, kernel, Call::Leave);
        }
        kernel.release_name_and_listings(id, header);
        self.vacate(id, found, kernel);
    }

    fn type_name(&self) -> &'static str {
        A::__NAME.unwrap_or(short_type_name::<A>())
    }

    fn is_internal(&self) -> bool {
        A::__IS_INTERNAL
    }

    fn role(&self, index: u32) -> Role {
        if let Ok(actor) = self.actors.make(index).try_borrow()
            && let Some(actor) = &*actor
        {
            return actor.__role();
        }
        Role::Component(self.type_name())
    }

    fn portrait(&self, index: u32) -> Option<Diagram> {
        let Ok(actor) = self.actors.make(index).try_borrow() else { return None };
        if let Some(actor) = &*actor { actor.portrait() } else { None }
    }

    fn states(&self, index: u32) -> Option<Vec<(usize, &'static str)>> {
        let Ok(actor) = self.actors.make(index).try_borrow() else { return None };
        if let Some(actor) = &*actor { actor.__states() } else { None }
    }

    fn drop_actor(&self, index: u32) {
        // The actor is dropped after the borrow has ended, since a guard in it may read its row.
        let _actor = match self.actors.make(index).try_borrow_mut() {
            Ok(mut actor) => actor.take(),
            Err(_) => None,
        };
    }
}
