//! One partition among others: what has come for it, and how that joins its own rounds.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::parcel::{Header, Kind, split};
use super::{CHECKS, MOST_PARTITIONS, Stamp, key_of, next_round, stamp_of};
use crate::collections::Slab;
use crate::kernel::Kernel;
use crate::kernel::core::{Packed, Ticket, Work};
use crate::time::Key;

/// The fields are in the order of delivery.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arrived {
    /// The two halves of the stamp, which pack tighter than the whole.
    stamp: (u64, u64),
    /// The sender's partition above its number.
    order: u64,
    /// A message that has its slot already, unless the type is [`UNOPENED`].
    actor_type: u32,
    slot: u32,
}

/// The slot is then one of the parcels that wait for their time, because they concern a migration.
const UNOPENED: u32 = u32::MAX;

const NUMBER_BITS: u32 = u64::BITS - MOST_PARTITIONS.ilog2();

#[inline]
fn earlier<T: Ord>(a: Option<T>, b: Option<T>) -> Option<T> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        (a, b) => a.or(b),
    }
}

pub(super) struct Inbox {
    kernel: Rc<Kernel>,
    /// What [`head`](Self::head) gave when the worker last asked; `Stamp::MAX` for nothing.
    pub(super) known_head: Stamp,
    arrived: BinaryHeap<Reverse<Arrived>>,
    unopened: Slab<Option<(Header, Vec<u8>)>>,
    /// The messages of one round from the partitions before this one, and from those after it.
    sides: [Vec<Ticket>; 2],
}

impl Inbox {
    pub(super) fn new(kernel: Rc<Kernel>) -> Self {
        Self {
            kernel,
            known_head: Stamp::MAX,
            arrived: BinaryHeap::new(),
            unopened: Slab::default(),
            sides: Default::default(),
        }
    }

    pub(super) fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// Takes a batch of parcels. In real time one can come late, and then joins the next round.
    pub(super) fn accept(&mut self, mut batch: &[u8]) {
        let kernel = &*self.kernel;
        let (main, earliest) = (kernel.number - kernel.partition().0, next_round(kernel.stamp()));
        while let Some((header, body)) = split(&mut batch, main) {
            let ticket = match header.kind {
                Kind::Message => match kernel.accept(header.to, Packed::Message(body)) {
                    Some(timer) => timer.ticket,
                    None => return,
                },
                _ => Ticket::new(UNOPENED, self.unopened.insert(Some((header, body.to_vec())))),
            };
            let (stamp, order) =
                (header.stamp.max(earliest), u64::from(header.from) << NUMBER_BITS | header.number);
            self.arrived.push(Reverse(Arrived {
                stamp: (key_of(stamp), stamp as u64),
                order,
                actor_type: ticket.actor_type(),
                slot: ticket.slot(),
            }));
        }
    }

    #[inline]
    fn first_arrived(&self) -> Option<Stamp> {
        self.arrived.peek().map(|Reverse(first)| stamp_of(first.stamp.0) | Stamp::from(first.stamp.1))
    }

    /// A stamp before which it has nothing to do.
    #[inline]
    pub(super) fn head(&self) -> Option<Stamp> {
        let kernel = self.kernel();
        let own = if kernel.has_rounds_left() {
            Some(next_round(kernel.stamp()))
        } else if kernel.work.has(Work::CHECKS) {
            Some(next_round(kernel.stamp()) | CHECKS)
        } else {
            // The end of the warm-up counts, so that it comes whatever the windows are.
            earlier(kernel.scheduler.next_key(), kernel.clock.warm_up_key()).map(stamp_of)
        };
        earlier(own, self.first_arrived()).filter(|_| kernel.failure().is_none())
    }

    #[inline]
    pub(super) fn update_head(&mut self) {
        self.known_head = self.head().unwrap_or(Stamp::MAX);
    }

    #[inline]
    fn admit_any(&mut self, stamp: Stamp) {
        if self.first_arrived() == Some(stamp) {
            self.admit(stamp);
        }
    }

    /// Puts what has arrived for one round before and after the partition's own messages.
    fn admit(&mut self, stamp: Stamp) {
        let (kernel, key) = (&*self.kernel.clone(), key_of(stamp));
        while self.first_arrived() == Some(stamp)
            && let Some(Reverse(Arrived { order, actor_type, slot, .. })) = self.arrived.pop()
        {
            let side = usize::from(order >> NUMBER_BITS > kernel.partition().0.into());
            if actor_type == UNOPENED {
                self.open(slot, key, side);
            } else {
                self.sides[side].push(Ticket::new(actor_type, slot));
            }
        }
        if stamp == stamp_of(key) {
            kernel.work.remove(Work::ROUND_CLOSED);
            kernel.scheduler.add_around_timed(key, &mut self.sides);
        } else {
            kernel.scheduler.add_around_ready(&mut self.sides, &kernel.work);
        }
    }

    #[cfg_attr(not(feature = "serde"), allow(unused_variables, reason = "nothing can migrate without serde"))]
    fn open(&mut self, slot: u32, key: Key, side: usize) {
        let Some((header, body)) = self.unopened[slot].take() else { return };
        self.unopened.free(slot);
        self.kernel.enter_instant(key);
        #[cfg(feature = "serde")]
        self.kernel.open_parcel(header, &body, &mut self.sides[side]);
    }

    /// With a lookahead: handles every instant before `end`.
    pub(super) fn run_window(&mut self, end: Key) {
        while let Some(stamp) =
            self.first_arrived().filter(|&stamp| key_of(stamp) < end && !self.kernel.has_ended())
        {
            if key_of(stamp) > self.kernel().clock.key() {
                self.kernel.run_through(key_of(stamp) - 1);
            }
            self.admit(stamp);
        }
        self.kernel.run_through(end - 1);
        self.update_head();
    }

    /// With no lookahead: handles the round that is its head. It goes on with those before `end` for as long as it
    /// sends nothing, since no other partition has anything to do until then.
    pub(super) fn run_rounds(&mut self, end: Stamp) {
        loop {
            self.run_round(self.known_head);
            self.update_head();
            let shared = &self.kernel.partition.all;
            if self.known_head >= end || shared.has_parcels.get() || self.known_head >= shared.cutoff.get() {
                return;
            }
        }
    }

    fn run_round(&mut self, stamp: Stamp) {
        let key = key_of(stamp);
        self.kernel().partition.position.set(stamp);
        if stamp == stamp_of(key) {
            self.admit_any(stamp);
            // A later instant ends the warm-up as it opens, which wakes no condition.
            if self.kernel.clock.warm_up_key() == Some(key) && self.kernel().clock.key() == key {
                self.kernel.enter_instant(key);
            }
            self.kernel.run_first_round(key);
        } else if stamp & CHECKS == CHECKS {
            self.kernel.run_checks();
        } else {
            self.kernel.enter_instant(key);
            self.admit_any(stamp);
            self.kernel.run_next_round();
        }
    }
}
