//! The pending messages of one type. The scheduler orders only their tickets.

use std::cell::{Cell, RefCell};

use super::address::Row;
use super::scheduler::Delivery;
use super::{ActorId, Kernel, Ticket, Timer};
use crate::Time;
use crate::collections::Slab;

/// Fewer slots than this stay in the processor's cache by themselves.
const FEWEST_TO_PREFETCH: usize = 4096;

/// What a slot holds.
pub enum Content<M> {
    Message(M),
    Alarm(u32),
    /// An index into the repeats.
    Repeat(u32),
    /// Cancelled, but still named by a ticket in the scheduler.
    Tombstone,
    /// Unused, and followed by this slot in the free list.
    Free(u32),
}

/// A message or an alarm from another partition.
#[derive(Clone, Copy)]
pub enum Packed<'a> {
    Message(&'a [u8]),
    #[cfg_attr(not(feature = "serde"), allow(dead_code, reason = "only migration moves alarms"))]
    Alarm(u32),
}

struct Slot<M> {
    /// Changes whenever a message leaves, so that an old [`Timer`] cannot touch the next one.
    stamp: u64,
    /// The receiver, whose type is in the ticket.
    to: Row,
    content: Content<M>,
}

struct Slots<M> {
    all: Vec<Slot<M>>,
    first_free: u32,
}

/// Gives the next period and the next copy of a repeating message.
pub type Repeater<M> = Box<dyn FnMut(&Kernel) -> (Time, M)>;

struct Repeat<M> {
    repeater: Option<Repeater<M>>,
    /// The current period, which the user's copy of the timer does not know.
    timer: Timer,
}

/// All types of actors that take `M` share it, so a port passes a message on by changing its receiver.
///
/// A message is always dropped after the borrow has ended, since it may hold a guard that calls the kernel.
pub struct Messages<M> {
    slots: RefCell<Slots<M>>,
    repeats: RefCell<Slab<Repeat<M>>>,
    /// The type of the ports that take `M`, once there is one.
    port_type: Cell<Option<u32>>,
}

impl<M> Default for Messages<M> {
    fn default() -> Self {
        Self {
            slots: RefCell::new(Slots { all: Vec::new(), first_free: u32::MAX }),
            repeats: RefCell::default(),
            port_type: Cell::new(None),
        }
    }
}

impl<M> Messages<M> {
    pub fn set_port_type(&self, actor_type: u32) {
        self.port_type.set(Some(actor_type));
    }

    #[inline]
    pub fn is_for_port(&self, ticket: Ticket) -> bool {
        self.port_type.get() == Some(ticket.actor_type())
    }

    /// Returns the slot and its stamp.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn put(&self, to: Row, content: Content<M>) -> (u32, u64) {
        let slots = &mut *self.slots.borrow_mut();
        let index = slots.first_free;
        if let Some(slot) = slots.all.get_mut(index as usize)
            && let Content::Free(next) = slot.content
        {
            slots.first_free = next;
            slot.to = to;
            slot.content = content;
            return (index, slot.stamp);
        }
        slots.grow(Slot { stamp: 1, to, content })
    }

    /// Frees a slot that has come due. A repeat keeps its slot.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn take(&self, index: u32) -> (Row, Content<M>) {
        let slots = &mut *self.slots.borrow_mut();
        let slot = &mut slots.all[index as usize];
        if let Content::Repeat(repeat) = slot.content {
            return (slot.to, Content::Repeat(repeat));
        }
        slot.stamp += 1;
        let next = std::mem::replace(&mut slots.first_free, index);
        (slot.to, std::mem::replace(&mut slot.content, Content::Free(next)))
    }

    /// Makes a delivery to a port one to the port's receiver, if it has just one, so that the port needs no turn.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn pass_through_port(
        &self,
        Delivery { key, item: ticket }: Delivery,
        kernel: &Kernel,
    ) -> Option<Delivery> {
        let slot = &mut self.slots.borrow_mut().all[ticket.slot() as usize];
        let port =
            ActorId::from_parts([kernel.number, ticket.actor_type(), slot.to.index(), slot.to.generation()]);
        let to = kernel.wiring.only_receiver(port)?;
        if to.kernel() != kernel.number
            || !matches!(slot.content, Content::Message(_))
            || kernel.is_observed()
        {
            return None;
        }
        slot.stamp += 1;
        slot.to = to.row;
        kernel.move_clock_to(key);
        Some(Delivery { key, item: Ticket::new(to.actor_type(), ticket.slot()) })
    }

    /// The kernel's next delivery. The slots of those that follow it are read, so that their cache misses overlap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_delivery(&self, kernel: &Kernel) -> Option<Delivery> {
        kernel.next_delivery(|batch| self.prefetch(batch))
    }

    #[inline]
    fn prefetch(&self, due: &[Delivery]) {
        let slots = &self.slots.borrow().all;
        if slots.len() >= FEWEST_TO_PREFETCH {
            let mut stamps = 0;
            for delivery in due {
                if let Some(slot) = slots.get(delivery.item.slot() as usize) {
                    stamps ^= slot.stamp;
                }
            }
            std::hint::black_box(stamps);
        }
    }

    /// Swaps a pending message for a tombstone.
    #[inline]
    pub fn withdraw(&self, index: u32, stamp: u64) -> Option<(Row, Content<M>)> {
        let slots = &mut *self.slots.borrow_mut();
        match slots.all.get_mut(index as usize) {
            Some(slot) if slot.stamp == stamp => {
                slot.stamp += 1;
                Some((slot.to, std::mem::replace(&mut slot.content, Content::Tombstone)))
            }
            _ => None,
        }
    }

    /// Says whether the slot held a tombstone.
    #[inline]
    pub fn free_if_tombstone(&self, index: u32) -> bool {
        let Slots { all, first_free } = &mut *self.slots.borrow_mut();
        // The slot is gone if a guard cancels a timer while the model is being dropped.
        let Some(Slot { content: content @ Content::Tombstone, .. }) = all.get_mut(index as usize) else {
            return false;
        };
        *content = Content::Free(std::mem::replace(first_free, index));
        true
    }

    /// The receiver and the stamp of the message in a slot, if there is one.
    pub fn pending(&self, index: u32) -> Option<(Row, u64)> {
        match self.slots.borrow().all.get(index as usize) {
            None | Some(Slot { content: Content::Tombstone | Content::Free(_), .. }) => None,
            Some(slot) => Some((slot.to, slot.stamp)),
        }
    }

    pub fn stamp(&self, index: u32) -> u64 {
        self.slots.borrow().all[index as usize].stamp
    }

    /// The timer as it now stands, if it is still pending.
    #[inline]
    pub fn current(&self, timer: Timer) -> Option<Timer> {
        match self.slots.borrow().all.get(timer.ticket.slot() as usize) {
            Some(slot) if slot.stamp != timer.stamp => None,
            Some(&Slot { content: Content::Repeat(repeat), .. }) => Some(self.repeats.borrow()[repeat].timer),
            Some(_) => Some(timer),
            None => None,
        }
    }

    pub fn add_repeat(&self, repeater: Repeater<M>) -> u32 {
        self.repeats.borrow_mut().insert(Repeat { repeater: Some(repeater), timer: Timer::default() })
    }

    pub fn track_repeat(&self, repeat: u32, timer: Timer) {
        self.repeats.borrow_mut()[repeat].timer = timer;
    }

    /// Queues the next period, and returns the message of this one.
    pub fn repeat(&self, repeat: u32, kernel: &Kernel) -> Option<M> {
        let mut repeater = self.repeats.borrow_mut()[repeat].repeater.take()?;
        let (period, message) = repeater(kernel);
        let repeat = &mut self.repeats.borrow_mut()[repeat];
        repeat.repeater = Some(repeater);
        (repeat.timer.set, repeat.timer.due) = (kernel.clock.key(), kernel.due_in(period));
        kernel.queue_ticket(repeat.timer.due, repeat.timer.ticket);
        Some(message)
    }

    pub fn remove_repeat(&self, repeat: u32) -> (Timer, Option<Repeater<M>>) {
        let repeats = &mut *self.repeats.borrow_mut();
        repeats.free(repeat);
        (repeats[repeat].timer, repeats[repeat].repeater.take())
    }

    pub fn clear(&self) {
        let Self { slots, repeats, .. } = Self::default();
        let _old = (self.slots.replace(slots.into_inner()), self.repeats.replace(repeats.into_inner()));
    }
}

impl<M> Slots<M> {
    #[cold]
    fn grow(&mut self, slot: Slot<M>) -> (u32, u64) {
        let stamp = slot.stamp;
        self.all.push(slot);
        (self.all.len() as u32 - 1, stamp)
    }
}
