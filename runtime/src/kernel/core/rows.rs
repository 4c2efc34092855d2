//! The rows of one table: which are taken, and the header of each.
//!
//! None of this knows the type of the actors, so it is compiled once and not for every type.

use std::cell::{Cell, RefCell};

use super::address::Row;
use super::header::Header;
use super::{ActorId, Kernel, Ticket};
use crate::collections::Arena;
use crate::kernel::names::Name;
use crate::random::Seed;
use crate::time::NEVER;

pub struct Rows {
    /// The id of the table's first actor ever.
    pub first: ActorId,
    pub headers: Arena<Header>,
    len: Cell<u32>,
    vacant: RefCell<Vec<u32>>,
    /// The slots and stamps of messages that never come due, and how many were added since the last sweep.
    parked: RefCell<Vec<(u32, u64)>>,
    newly_parked: Cell<usize>,
}

impl Rows {
    pub fn new(first: ActorId) -> Self {
        let (headers, len, vacant, parked, newly_parked) = Default::default();
        Self { first, headers, len, vacant, parked, newly_parked }
    }

    /// How many rows were ever taken.
    pub fn len(&self) -> u32 {
        self.len.get()
    }

    /// `None` if the actor has retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn header(&self, row: Row) -> Option<&Header> {
        self.headers.get(row.index()).filter(|header| header.generation.get() == row.generation())
    }

    pub fn present(&self) -> Vec<ActorId> {
        let present = (0..).zip(self.headers.iter()).filter(|(_, header)| header.is_present.get());
        present.map(|(index, header)| self.first.with(Row::new(index, header.generation.get()))).collect()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&self, name: Name, serial: u32, seed: Seed) -> (ActorId, &Header) {
        let index = self.vacant.borrow_mut().pop().unwrap_or_else(|| self.len.replace(self.len.get() + 1));
        let header = self.headers.make(index);
        header.is_present.set(true);
        header.name.set(name);
        header.serial.set(serial);
        header.seed.set(seed);
        (self.first.with(Row::new(index, header.generation.get())), header)
    }

    /// Has the actors that `add_all` adds get the vacant rows that `pick` takes, with one generation, or else new rows.
    pub fn take_together(&self, pick: impl FnOnce(&mut Vec<u32>) -> Vec<u32>, add_all: impl FnOnce()) {
        let mut vacant = self.vacant.take();
        self.offer_only(pick(&mut vacant));
        add_all();
        self.vacant.replace(vacant);
    }

    fn offer_only(&self, picked: Vec<u32>) {
        let generations = || picked.iter().map(|&index| &self.headers.make(index).generation);
        let latest = generations().map(Cell::get).max().unwrap_or_default();
        generations().for_each(|generation| generation.set(latest));
        self.vacant.replace(picked);
    }

    /// Makes an actor's id fit no longer. The caller then drops the actor, and calls [`free`](Self::free).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn close(header: &Header) {
        header.generation.set(header.generation.get() + 1);
        header.is_present.set(false);
        header.awaits_round_end.set(false);
        header.children.set(0);
        header.summary.set(0);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn free(&self, id: ActorId, header: &Header, kernel: &Kernel) {
        // A row whose generations have run out stays empty, so that no old address comes back to life.
        if header.generation.get() < u32::MAX {
            self.vacant.borrow_mut().push(id.row.index());
        }
        if self.newly_parked.get() > 0 {
            self.sweep_parked(kernel);
        }
    }
}

/// Messages that never come due. They are in no queue, so they are noted here to be dropped with their actor.
impl Rows {
    fn pending(&self, slot: u32, kernel: &Kernel) -> Option<(Row, u64)> {
        kernel.any_messages(self.first.actor_type()).pending(slot)
    }

    pub fn park(&self, slot: u32, kernel: &Kernel) {
        // Those that were cancelled go before the list would grow.
        if self.parked.borrow().len() == self.parked.borrow().capacity() {
            self.prune_parked(kernel);
            let parked = &mut *self.parked.borrow_mut();
            parked.reserve(parked.len() / 2);
        }
        self.parked.borrow_mut().extend(self.pending(slot, kernel).map(|(_, stamp)| (slot, stamp)));
        self.newly_parked.set(self.newly_parked.get() + 1);
    }

    /// The slots of one actor's.
    #[cfg(feature = "serde")]
    pub fn parked_for(&self, row: Row, kernel: &Kernel) -> Vec<u32> {
        let parked = self.parked.borrow();
        let own = parked.iter().filter(|&&(slot, stamp)| self.pending(slot, kernel) == Some((row, stamp)));
        own.map(|&(slot, _)| slot).collect()
    }

    fn prune_parked(&self, kernel: &Kernel) {
        let is_pending =
            |&(slot, stamp): &(u32, u64)| self.pending(slot, kernel).is_some_and(|own| own.1 == stamp);
        self.parked.borrow_mut().retain(is_pending);
    }

    /// Drops those of retired actors, if enough have been added since the last time to pay for it.
    #[inline(never)]
    fn sweep_parked(&self, kernel: &Kernel) {
        if self.newly_parked.get() * 2 > self.parked.borrow().len() {
            self.newly_parked.set(0);
            let actor_type = self.first.actor_type();
            // Dropping a message may park another.
            for (slot, stamp) in (0..).map_while(|at| self.parked.borrow().get(at).copied()) {
                if self.pending(slot, kernel).is_some_and(|(to, _)| self.header(to).is_none()) {
                    kernel.any_messages(actor_type).cancel(
                        Ticket::new(actor_type, slot),
                        stamp,
                        NEVER,
                        kernel,
                    );
                }
            }
            self.prune_parked(kernel);
        }
    }
}
