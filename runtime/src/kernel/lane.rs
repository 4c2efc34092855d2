//! The letters that are on their way to the actors of one type.

use std::cell::{Cell, RefCell};

use super::address::Tenant;
use super::agenda::Entry;
use super::store::Slab;
use super::{ActorId, Kernel, Timer};
use crate::Time;

/// Fewer slots than this stay in the cache by themselves.
const WARM_FROM: usize = 4096;

pub(super) enum Letter<M> {
    Message(M),
    Alarm(u32),
    /// An index into the lane's repeats.
    Repeat(u32),
    /// Cancelled, but still named by an entry of the agenda or the round.
    Tombstone,
    /// Unused, and followed by this slot in the free list.
    Free(u32),
}

struct Slot<M> {
    /// Changes whenever a letter leaves, so that an old [`Timer`] cannot touch the next one.
    stamp: u64,
    to: Tenant,
    letter: Letter<M>,
}

struct Slots<M> {
    all: Vec<Slot<M>>,
    first_free: u32,
}

/// Gives the next period and the next copy of a repeating message.
pub(super) type Repeater<M> = Box<dyn FnMut(&Kernel) -> (Time, M)>;

#[derive(Default)]
struct Repeat<R> {
    repeater: Option<R>,
    /// The current period, which the owner's copy of the timer does not know.
    timer: Timer,
}

pub(super) struct Lane<M> {
    slots: RefCell<Slots<M>>,
    repeats: RefCell<Slab<Repeat<Repeater<M>>>>,
    /// For each slot, the stamp of its last letter that never comes due, and so is in no queue.
    parked: RefCell<Vec<u64>>,
    newly_parked: Cell<usize>,
}

impl<M> Default for Lane<M> {
    fn default() -> Self {
        Self {
            slots: RefCell::new(Slots { all: Vec::new(), first_free: u32::MAX }),
            repeats: RefCell::default(),
            parked: RefCell::default(),
            newly_parked: Cell::default(),
        }
    }
}

// Letters are always dropped after the borrow ends, since a message may hold a guard that calls the kernel.
impl<M> Lane<M> {
    /// Returns the slot and its stamp.
    #[inline(always)]
    pub(super) fn put(&self, to: ActorId, letter: Letter<M>) -> (u32, u64) {
        let slots = &mut *self.slots.borrow_mut();
        let (index, to) = (slots.first_free, to.tenant);
        if let Some(slot) = slots.all.get_mut(index as usize)
            && let Letter::Free(next) = slot.letter
        {
            slots.first_free = next;
            slot.to = to;
            slot.letter = letter;
            return (index, slot.stamp);
        }
        slots.grow(Slot { stamp: 1, to, letter })
    }

    /// Empties a slot that has come due. A repeat keeps its slot.
    #[inline]
    pub(super) fn take(&self, index: u32) -> (Tenant, Letter<M>) {
        let slots = &mut *self.slots.borrow_mut();
        let slot = &mut slots.all[index as usize];
        if let Letter::Repeat(repeat) = slot.letter {
            return (slot.to, Letter::Repeat(repeat));
        }
        slot.stamp += 1;
        let next = std::mem::replace(&mut slots.first_free, index);
        (slot.to, std::mem::replace(&mut slot.letter, Letter::Free(next)))
    }

    /// Reads the slots of letters that are about to come due, so that their cache misses overlap.
    #[inline]
    pub(super) fn warm(&self, due: &[Entry]) {
        let slots = &self.slots.borrow().all;
        if slots.len() > WARM_FROM {
            let stamps = due.iter().filter_map(|entry| slots.get(entry.ticket.slot() as usize));
            std::hint::black_box(stamps.fold(0, |all, slot| all ^ slot.stamp));
        }
    }

    /// Swaps a pending letter for a tombstone.
    #[inline]
    pub(super) fn withdraw(&self, index: u32, stamp: u64) -> Option<(Tenant, Letter<M>)> {
        let slots = &mut *self.slots.borrow_mut();
        let slot = slots.all.get_mut(index as usize).filter(|slot| slot.stamp == stamp)?;
        slot.stamp += 1;
        Some((slot.to, std::mem::replace(&mut slot.letter, Letter::Tombstone)))
    }

    /// Frees the slot if it holds a tombstone, and says whether it did.
    pub(super) fn bury(&self, index: u32) -> bool {
        // The slot is gone if a guard cancels a timer while the model is being dropped.
        let is_tombstone = matches!(
            self.slots.borrow().all.get(index as usize),
            Some(Slot { letter: Letter::Tombstone, .. })
        );
        if is_tombstone {
            self.take(index);
        }
        is_tombstone
    }

    pub(super) fn park(&self, index: u32) {
        let (slots, parked) = (self.slots.borrow(), &mut *self.parked.borrow_mut());
        parked.resize(slots.all.len(), 0);
        parked[index as usize] = slots.all[index as usize].stamp;
        self.newly_parked.set(self.newly_parked.get() + 1);
    }

    /// Visits the letters that never come due, if enough have been added since the last visit to pay for it.
    #[inline]
    pub(super) fn sweep_parked(&self, mut visit: impl FnMut(Tenant, Timer)) {
        let count = self.parked.borrow().len();
        if self.newly_parked.get() * 2 <= count {
            return;
        }
        self.newly_parked.set(0);
        for index in 0..count {
            let Slot { stamp, to, .. } = self.slots.borrow().all[index];
            if self.parked.borrow()[index] == stamp {
                visit(to, Timer::parked(index as u32, stamp));
            }
        }
    }

    /// The stamp of the letter in a slot, if it is pending and for this actor.
    #[cfg(feature = "serde")]
    pub(super) fn stamp_if_for(&self, index: u32, actor: ActorId) -> Option<u64> {
        let slot = &self.slots.borrow().all[index as usize];
        let is_pending = !matches!(slot.letter, Letter::Tombstone | Letter::Free(_));
        (is_pending && slot.to == actor.tenant).then_some(slot.stamp)
    }

    /// The slots of an actor's letters that never come due.
    #[cfg(feature = "serde")]
    pub(super) fn parked_for(&self, actor: ActorId) -> Vec<u32> {
        let parked = self.parked.borrow();
        (0..)
            .zip(parked.iter())
            .filter(|&(index, &stamp)| self.stamp_if_for(index, actor) == Some(stamp))
            .map(|(index, _)| index)
            .collect()
    }

    /// The timer as it now stands, if it is still pending.
    pub(super) fn current(&self, timer: Timer) -> Option<Timer> {
        let slots = self.slots.borrow();
        let slot = slots.all.get(timer.ticket.slot() as usize).filter(|slot| slot.stamp == timer.stamp)?;
        Some(if let Letter::Repeat(repeat) = slot.letter {
            self.repeats.borrow()[repeat].timer
        } else {
            timer
        })
    }

    pub(super) fn add_repeat(&self, repeater: Repeater<M>) -> u32 {
        self.repeats.borrow_mut().insert(Repeat { repeater: Some(repeater), timer: Timer::default() })
    }

    pub(super) fn track_repeat(&self, repeat: u32, timer: Timer) {
        self.repeats.borrow_mut()[repeat].timer = timer;
    }

    /// Queues the next period, and returns the message of this one.
    pub(super) fn repeat(&self, repeat: u32, kernel: &Kernel) -> Option<M> {
        let mut repeater = self.repeats.borrow_mut()[repeat].repeater.take()?;
        let (period, message) = repeater(kernel);
        let repeat = &mut self.repeats.borrow_mut()[repeat];
        repeat.repeater = Some(repeater);
        (repeat.timer.set, repeat.timer.due) = (kernel.key.get(), kernel.due_in(period));
        kernel.queue(repeat.timer.due, repeat.timer.ticket);
        Some(message)
    }

    pub(super) fn remove_repeat(&self, repeat: u32) -> (Timer, Option<Repeater<M>>) {
        let repeats = &mut *self.repeats.borrow_mut();
        repeats.free(repeat);
        (repeats[repeat].timer, repeats[repeat].repeater.take())
    }

    pub(super) fn clear(&self) {
        let emptied = Self::default();
        self.slots.swap(&emptied.slots);
        self.repeats.swap(&emptied.repeats);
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
