//! One partition among others: what has come for it, and how that joins its own rounds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::parcel::{Contents, Header, Packed, split};
use super::{CHECKS, MOST_PARTITIONS, Stamp, key_of, next_round, stamp_of};
use crate::kernel::Kernel;
use crate::kernel::agenda::{Entry, Ticket};
use crate::kernel::rounds::{Rounds, warm_key};
use crate::kernel::store::Slab;
use crate::time::Key;

/// The fields are in the order of delivery.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrived {
    /// The two halves of the stamp, which pack tighter than the whole.
    stamp: (u64, u64),
    /// The sender's partition above its number.
    order: u64,
    /// A letter that is in its lane already, unless the family is [`UNOPENED`].
    family: u32,
    slot: u32,
}

/// The slot is then one of the parcels that wait for their time, because they concern a migration.
const UNOPENED: u32 = u32::MAX;

const NUMBER_BITS: u32 = u64::BITS - MOST_PARTITIONS.ilog2();

pub(super) struct Site {
    pub(super) rounds: Rounds,
    inbox: BinaryHeap<Reverse<Arrived>>,
    unopened: Slab<Option<(Header, Vec<u8>)>>,
    /// The letters of one round from the partitions before this one, and from those after it.
    sides: [Vec<Ticket>; 2],
}

impl Site {
    pub(super) fn new(kernel: Rc<Kernel>) -> Self {
        Self {
            rounds: Rounds::new(kernel),
            inbox: BinaryHeap::new(),
            unopened: Slab::default(),
            sides: Default::default(),
        }
    }

    pub(super) fn kernel(&self) -> &Kernel {
        &self.rounds.kernel
    }

    /// Takes a batch of parcels. In real time one can come late, and then joins the next round.
    pub(super) fn accept(&mut self, mut batch: &[u8]) {
        let kernel = &*self.rounds.kernel;
        let (main, earliest) = (kernel.home - kernel.partition().0, next_round(kernel.stamp()));
        while let Some((header, body)) = split(&mut batch, main) {
            let ticket = match header.contents {
                Contents::Message => match kernel.accept(header.to, Packed::Message(body)) {
                    Some(timer) => timer.ticket,
                    None => return,
                },
                _ => Ticket::new(UNOPENED, self.unopened.insert(Some((header, body.to_vec())))),
            };
            let (stamp, order) =
                (header.stamp.max(earliest), u64::from(header.from) << NUMBER_BITS | header.number);
            self.inbox.push(Reverse(Arrived {
                stamp: (key_of(stamp), stamp as u64),
                order,
                family: ticket.family(),
                slot: ticket.slot(),
            }));
        }
    }

    fn first_arrived(&self) -> Option<Stamp> {
        self.inbox.peek().map(|Reverse(first)| stamp_of(first.stamp.0) | Stamp::from(first.stamp.1))
    }

    /// A stamp before which it has nothing to do.
    pub(super) fn head(&self) -> Option<Stamp> {
        let kernel = self.kernel();
        let own = if self.rounds.has_messages() {
            Some(next_round(kernel.stamp()))
        } else if kernel.conditions.any_due() {
            Some(next_round(kernel.stamp()) | CHECKS)
        } else {
            // The end of the warm-up counts, so that it comes whatever the windows are.
            kernel.agenda.borrow().peek().into_iter().chain(warm_key(kernel)).min().map(stamp_of)
        };
        own.into_iter().chain(self.first_arrived()).min().filter(|_| kernel.fault.get().is_none())
    }

    /// Puts what has arrived for one round before and after the partition's own letters.
    fn admit(&mut self, stamp: Stamp) {
        let (kernel, key) = (&*self.rounds.kernel.clone(), key_of(stamp));
        while self.first_arrived() == Some(stamp)
            && let Some(Reverse(Arrived { order, family, slot, .. })) = self.inbox.pop()
        {
            let side = usize::from(order >> NUMBER_BITS > kernel.partition().0.into());
            if family == UNOPENED {
                self.open(slot, key, side);
            } else {
                self.sides[side].push(Ticket::new(family, slot));
            }
        }
        let [before, after] = &mut self.sides;
        if stamp != stamp_of(key) {
            let ready = &mut *kernel.ready.borrow_mut();
            before.drain(..).rev().for_each(|ticket| ready.push_front(ticket));
            ready.extend(after.drain(..));
            return kernel.attention.set(true);
        }
        let agenda = &mut *kernel.agenda.borrow_mut();
        if !before.is_empty() {
            before.extend(std::iter::from_fn(|| agenda.pop(key)).map(|entry| entry.ticket));
        }
        before.drain(..).chain(after.drain(..)).for_each(|ticket| agenda.push(Entry { key, ticket }));
    }

    #[cfg_attr(not(feature = "serde"), allow(unused_variables, reason = "nothing can migrate without serde"))]
    fn open(&mut self, slot: u32, key: Key, side: usize) {
        let Some((header, body)) = self.unopened[slot].take() else { return };
        self.unopened.free(slot);
        self.rounds.enter(key);
        #[cfg(feature = "serde")]
        self.rounds.kernel.open_parcel(header, &body, &mut self.sides[side]);
    }

    /// With a lookahead: handles every instant before `end`.
    pub(super) fn run_window(&mut self, end: Key) {
        while let Some(stamp) =
            self.first_arrived().filter(|&stamp| key_of(stamp) < end && !self.rounds.has_ended())
        {
            if key_of(stamp) > self.kernel().key.get() {
                self.rounds.run_through(key_of(stamp) - 1);
            }
            self.admit(stamp);
        }
        self.rounds.run_through(end - 1);
    }

    /// With no lookahead: handles the one round that is its head.
    pub(super) fn run_round(&mut self, stamp: Stamp) {
        let key = key_of(stamp);
        self.kernel().partition.position.set(stamp);
        if stamp == stamp_of(key) {
            self.admit(stamp);
            // A later instant ends the warm-up as it opens, which wakes no condition.
            if warm_key(self.kernel()) == Some(key) && self.kernel().key.get() == key {
                self.rounds.enter(key);
            }
            self.rounds.run_first_round(key);
        } else if stamp & CHECKS == CHECKS {
            self.rounds.run_checks();
        } else {
            self.rounds.enter(key);
            self.admit(stamp);
            self.rounds.run_next_round();
        }
    }
}
