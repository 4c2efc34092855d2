//! The loop that takes one partition through its instants and rounds.

use std::rc::Rc;

use super::agenda::Ticket;
use super::family::Hook;
use super::{ActorId, Kernel, RunErrorKind};
use crate::time::{Key, NEVER};

/// Leaves room to count the round that breaks the limit.
pub(super) const MOST_ROUNDS: u32 = u32::MAX - 2;
/// A loop in which each message sends several would fill the memory long before the limit of rounds.
const LARGEST_LATE_ROUND: usize = 1 << 25;
/// Rounds from this one on are late.
const FIRST_LATE_ROUND: u32 = 8;

/// Where one partition stands in its current instant.
#[derive(Debug)]
pub(super) struct Rounds {
    pub(super) kernel: Rc<Kernel>,
    /// The calls of `round_end` that are left for this round, the next one last.
    closing: Vec<ActorId>,
    is_round_closed: bool,
    /// The clock was moved here with nothing to deliver, so conditions on it wait for the owner to send.
    is_instant_empty: bool,
    is_finished: bool,
}

impl Rounds {
    pub(super) fn new(kernel: Rc<Kernel>) -> Self {
        Self {
            kernel,
            closing: Vec::new(),
            is_round_closed: false,
            is_instant_empty: false,
            is_finished: false,
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        let has_stopped = self.kernel.is_stopping.get() && self.is_round_closed && self.closing.is_empty();
        self.is_finished || self.kernel.fault.get().is_some() || has_stopped
    }

    /// Whether anything but conditions is left to do in this instant.
    pub(super) fn has_messages(&self) -> bool {
        has_next_round(&self.kernel) || !self.closing.is_empty() || self.kernel.is_restructuring()
    }

    pub(super) fn next_key(&self) -> Option<Key> {
        let is_unsettled = self.has_messages() || self.kernel.conditions.any_due();
        if is_unsettled { Some(self.kernel.key.get()) } else { self.kernel.agenda.borrow().peek() }
    }

    /// Handles everything that is due at or before the limit, and leaves the clock at the last delivery.
    #[inline]
    pub(super) fn run_through(&mut self, limit: Key) {
        let kernel = &*self.kernel.clone();
        while self.advance(kernel, limit) {
            // With nothing else to see to, one timed delivery follows another.
            let limit = self.cold_limit(kernel, limit);
            while kernel.is_calm() {
                let Some(entry) = kernel.agenda.borrow_mut().pop(limit) else { break };
                kernel.family(entry.ticket.family()).deliver(entry.ticket.slot(), entry.key, limit, kernel);
            }
        }
    }

    pub(super) fn run_until(&mut self, limit: Key) {
        self.run_through(limit);
        if limit != NEVER && !self.has_ended() {
            self.move_clock(limit);
        }
    }

    /// Moves the clock on to an instant before which nothing is due.
    pub(super) fn move_clock(&mut self, key: Key) {
        if key > self.kernel.key.get() {
            self.skip_to(&self.kernel.clone(), key);
        }
    }

    /// Opens an instant for what has come from another partition, ending the warm-up first if that is due.
    pub(super) fn enter(&mut self, key: Key) {
        let kernel = &*self.kernel.clone();
        warm_key(kernel).filter(|&warm| warm <= key).inspect(|&warm| self.end_warm_up(kernel, warm));
        self.move_clock(key);
        if std::mem::take(&mut self.is_instant_empty) {
            kernel.notify(&kernel.conditions.clock);
        }
        kernel.attention.set(true);
    }

    pub(super) fn step(&mut self, limit: Key) -> bool {
        self.advance(&self.kernel.clone(), limit)
    }

    pub(super) fn finish(&mut self) {
        if !std::mem::replace(&mut self.is_finished, true) {
            self.kernel.admit_and_retire();
            self.kernel.finish_all();
        }
    }

    /// Takes round 0 of an instant, and no more. Partitions with no lookahead go through their rounds together.
    pub(super) fn run_first_round(&mut self, key: Key) {
        let kernel = &*self.kernel.clone();
        if kernel.key.get() == key || self.next_instant(kernel, key) {
            self.complete_round();
        }
    }

    /// Takes the next round of this instant, and no more.
    pub(super) fn run_next_round(&mut self) {
        self.open_next_round(&self.kernel.clone());
        self.complete_round();
    }

    /// Checks conditions until one fires.
    pub(super) fn run_checks(&mut self) {
        let kernel = &*self.kernel.clone();
        while kernel.conditions.any_due() && !self.check_next(kernel) {}
        self.complete_round();
    }

    pub(super) fn complete_round(&mut self) {
        let kernel = &*self.kernel.clone();
        kernel.admit_and_retire();
        while kernel.fault.get().is_none() && self.next_turn_in_round(kernel).is_some() {
            kernel.note_suspect(kernel.id(), None);
            kernel.admit_and_retire();
        }
    }

    /// The limit, or the last instant of the warm-up if that comes first.
    fn cold_limit(&self, kernel: &Kernel, limit: Key) -> Key {
        warm_key(kernel).map_or(limit, |warm| limit.min(warm.saturating_sub(1)))
    }

    fn open_instant(&mut self, kernel: &Kernel) {
        kernel.round.set(0);
        self.is_round_closed = false;
        self.is_instant_empty = false;
    }

    fn skip_to(&mut self, kernel: &Kernel, key: Key) {
        kernel.set_clock(key);
        self.open_instant(kernel);
        self.is_instant_empty = true;
    }

    /// Gives one actor one turn, and says whether there was one to give.
    #[inline]
    fn advance(&mut self, kernel: &Kernel, limit: Key) -> bool {
        loop {
            kernel.admit_and_retire();
            if kernel.fault.get().is_some() || self.is_finished {
                return false;
            }
            let acted = if let Some(acted) = self.next_turn_in_round(kernel) {
                acted
            } else if kernel.is_stopping.get() {
                return false;
            } else if has_next_round(kernel) {
                self.open_next_round(kernel);
                false
            } else if kernel.conditions.any_due() {
                self.check_next(kernel)
            } else {
                return self.next_instant(kernel, limit);
            };
            if acted {
                kernel.note_suspect(kernel.id(), None);
                return true;
            }
        }
    }

    /// `None` once the round is over, and else whether the turn did anything.
    #[inline]
    fn next_turn_in_round(&mut self, kernel: &Kernel) -> Option<bool> {
        if let Some(ticket) = self.next_in_round(kernel) {
            return Some(kernel.family(ticket.family()).deliver(ticket.slot(), kernel.key.get(), 0, kernel));
        }
        self.next_round_end(kernel).map(|id| kernel.family(id.family()).call(id, Hook::RoundEnd, kernel))
    }

    #[inline]
    fn open_next_round(&mut self, kernel: &Kernel) {
        if std::mem::take(&mut self.is_instant_empty) {
            kernel.notify(&kernel.conditions.clock);
        }
        kernel.left_in_round.set(kernel.ready.borrow().len());
        self.open_round(kernel);
    }

    /// Says whether the condition fired, which takes a round.
    #[inline]
    fn check_next(&mut self, kernel: &Kernel) -> bool {
        kernel.round.set(kernel.round.get() + 1);
        let fired = kernel.conditions.check_next(kernel);
        kernel.round.set(kernel.round.get() - 1);
        if fired {
            self.open_round(kernel);
        }
        fired
    }

    #[inline]
    fn next_in_round(&self, kernel: &Kernel) -> Option<Ticket> {
        if let Some(left) = kernel.left_in_round.get().checked_sub(1) {
            kernel.left_in_round.set(left);
            kernel.ready.borrow_mut().pop_front()
        } else if kernel.round.get() == 0 {
            kernel.agenda.borrow_mut().pop(kernel.key.get()).map(|entry| entry.ticket)
        } else {
            None
        }
    }

    #[inline]
    fn next_round_end(&mut self, kernel: &Kernel) -> Option<ActorId> {
        if !std::mem::replace(&mut self.is_round_closed, true) {
            std::mem::swap(&mut self.closing, &mut kernel.round_ends.borrow_mut());
            self.closing.reverse();
        }
        self.closing.pop()
    }

    #[inline]
    fn open_round(&mut self, kernel: &Kernel) {
        let round = kernel.round.get() + 1;
        kernel.round.set(round);
        self.is_round_closed = false;
        if round > kernel.round_limit.get()
            || (round >= FIRST_LATE_ROUND && kernel.left_in_round.get() > LARGEST_LATE_ROUND)
        {
            self.refuse_loop(kernel);
        }
    }

    #[cold]
    fn refuse_loop(&mut self, kernel: &Kernel) {
        let allowed = kernel.round_limit.get() as usize + 4 * kernel.conditions.peak();
        if kernel.round.get() as usize > allowed.min(MOST_ROUNDS as usize)
            || kernel.left_in_round.get() > LARGEST_LATE_ROUND
        {
            kernel.fail_with((), RunErrorKind::ZeroTimeLoop(kernel.name_suspects()));
        }
    }

    /// Makes the first delivery of the next instant, once this one has settled.
    fn next_instant(&mut self, kernel: &Kernel, limit: Key) -> bool {
        loop {
            let entry = kernel.agenda.borrow_mut().pop(self.cold_limit(kernel, limit));
            let Some(entry) = entry else {
                let Some(warm) = warm_key(kernel).filter(|&warm| warm <= limit) else { return false };
                self.end_warm_up(kernel, warm);
                continue;
            };
            let round = kernel.round.replace(0);
            kernel.attention.set(false);
            if kernel.family(entry.ticket.family()).deliver(entry.ticket.slot(), entry.key, 0, kernel) {
                self.open_instant(kernel);
                if kernel.conditions.reads_clock() {
                    kernel.notify(&kernel.conditions.clock);
                }
                return true;
            }
            kernel.round.set(round);
            // Dropping a message to a retired actor may have run a guard that sent something.
            if kernel.attention.replace(true) || kernel.is_restructuring() {
                return true;
            }
        }
    }

    #[cold]
    fn end_warm_up(&mut self, kernel: &Kernel, warm: Key) {
        kernel.warm_up.set(None);
        if warm > kernel.key.get() {
            self.skip_to(kernel, warm);
            kernel.statistics.borrow_mut().reset(kernel.now.get());
        }
    }
}

#[inline]
fn has_next_round(kernel: &Kernel) -> bool {
    !(kernel.ready.borrow().is_empty() && kernel.round_ends.borrow().is_empty())
}

pub(super) fn warm_key(kernel: &Kernel) -> Option<Key> {
    kernel.warm_up.get().map(|time| kernel.scale.get().after(0, time))
}
