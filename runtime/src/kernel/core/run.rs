//! The loop that takes one partition through its instants and rounds.
//!
//! [`Kernel::next_turn`] is the whole rule for what happens next. [`Kernel::next_delivery`] gives the same answer
//! with fewer tests when only messages wait.

use super::scheduler::Delivery;
use super::{ActorId, Kernel, Work};
use crate::time::{Key, NEVER, Time};

pub enum Turn {
    /// A message of the current round.
    Message(Delivery),
    RoundEnd(ActorId),
    Check,
    /// The first message of the next instant.
    Instant(Delivery),
}

impl Kernel {
    /// The round within the current instant, from 0.
    pub fn round(&self) -> u32 {
        self.scheduler.round()
    }

    /// Asks for one call of [`Actor::round_end`](super::Actor::round_end) after the current round. From within
    /// `round_end`, it asks for one after the next.
    #[inline]
    pub fn request_round_end(&self) {
        if !self.header(self.id()).awaits_round_end.replace(true) {
            self.scheduler.push_round_end(self.id(), &self.work);
        }
    }

    /// Handles everything that is due at or before the limit, and leaves the clock at the last delivery.
    pub(in crate::kernel) fn run_through(&self, limit: Key) {
        self.set_limit(limit);
        self.scheduler.allow_running_ahead(true);
        let mut next = self.work_until_delivery();
        while let Some(delivery) = next {
            // A table goes on by itself for as long as the deliveries are to its own type.
            next = self.table(delivery.item.actor_type()).deliver(delivery, true, self);
        }
        self.scheduler.allow_running_ahead(false);
    }

    /// Gives one actor one turn, and says whether there was one to give.
    pub(in crate::kernel) fn step(&self, limit: Key) -> bool {
        self.set_limit(limit);
        std::iter::from_fn(|| self.next_turn::<true>()).any(|turn| self.take_turn(turn))
    }

    /// Does whatever comes before the next delivery, and returns that; `None` if the run has come to its limit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn next_delivery(&self, preview: impl FnOnce(&[Delivery])) -> Option<Delivery> {
        let next = if self.work.is(Work::NONE) {
            self.scheduler.pop_within_horizon(preview)
        } else if self.work.is(Work::MESSAGES) {
            let key = self.clock.key();
            self.scheduler.pop_across_rounds(key, &self.work).map(|item| Delivery { key, item })
        } else if self.work.is(Work::CHANGES) {
            self.next_after_changes()
        } else {
            None
        };
        next.or_else(|| self.work_until_delivery())
    }

    #[inline(never)]
    fn next_after_changes(&self) -> Option<Delivery> {
        self.apply_changes();
        self.work.is(Work::NONE).then(|| self.scheduler.pop_within_horizon(|_| {}))?
    }

    #[inline]
    fn work_until_delivery(&self) -> Option<Delivery> {
        if self.work.has(Work::STEERED) { self.take_turns::<true>() } else { self.take_turns::<false>() }
    }

    #[inline(never)]
    fn take_turns<const MAY_STEER: bool>(&self) -> Option<Delivery> {
        loop {
            match self.next_turn::<MAY_STEER>()? {
                // After the other deliveries, `take_turn` must note the actor of a late round, or wake the clock's readers.
                Turn::Message(delivery) if !self.scheduler.is_round_late() => return Some(delivery),
                Turn::Instant(delivery) if !self.work.has(Work::CLOCK_READERS | Work::EMPTY_INSTANT) => {
                    return Some(delivery);
                }
                turn => _ = self.take_turn(turn),
            }
        }
    }

    /// `None` if the run has ended, or nothing more is due within its limit.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_turn<const MAY_STEER: bool>(&self) -> Option<Turn> {
        loop {
            if self.work.is(Work::ROUND_CLOSED | Work::CHECKS) {
                return Some(Turn::Check);
            }
            self.apply_changes();
            if self.work.has(Work::ENDED) {
                return None;
            } else if let Some(turn) = self.next_in_round::<MAY_STEER>() {
                return Some(turn).filter(|_| !(MAY_STEER && self.work.has(Work::ENDED)));
            } else if self.work.has(Work::STOPPING) {
                return None;
            } else if self.work.has(Work::MESSAGES | Work::ROUND_ENDS) {
                self.open_next_round();
            } else if self.work.has(Work::CHECKS) {
                return Some(Turn::Check);
            } else {
                return self.next_instant::<MAY_STEER>().map(Turn::Instant);
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn next_in_round<const MAY_STEER: bool>(&self) -> Option<Turn> {
        let (scheduler, key) = (&self.scheduler, self.clock.key());
        let is_timed = scheduler.left_in_round() == 0;
        let turn = if self.work.has(Work::ROUND_CLOSED) {
            Turn::RoundEnd(scheduler.pop_round_end(&self.work)?)
        } else if let Some(item) = scheduler.pop_in_round(key, &self.work) {
            Turn::Message(Delivery { key, item })
        } else {
            scheduler.close_round(&self.work);
            Turn::RoundEnd(scheduler.pop_round_end(&self.work)?)
        };
        Some(if MAY_STEER && self.work.has(Work::STEERED) { self.steer_round(turn, is_timed) } else { turn })
    }

    /// The first entry of the agenda, once this instant has settled. The warm-up ends on the way if it is due.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn next_instant<const MAY_STEER: bool>(&self) -> Option<Delivery> {
        let first = self.scheduler.pop_within_horizon(|_| {}).or_else(|| self.first_after_warm_up())?;
        self.work.remove(Work::ROUND_CLOSED);
        if MAY_STEER && self.work.has(Work::STEERED) {
            return Some(self.steer_timed(first)).filter(|_| !self.work.has(Work::ENDED));
        }
        Some(first)
    }

    #[inline(never)]
    fn first_after_warm_up(&self) -> Option<Delivery> {
        self.end_warm_up_by(self.scheduler.limit()).then(|| self.scheduler.pop_within_horizon(|_| {}))?
    }

    pub(in crate::kernel) fn set_warm_up(&self, end: Option<Time>) {
        self.clock.set_warm_up(end);
        self.set_limit(self.scheduler.limit());
    }

    pub(in crate::kernel) fn set_limit(&self, limit: Key) {
        let horizon = self.clock.warm_up_key().map_or(limit, |end| limit.min(end.saturating_sub(1)));
        self.scheduler.set_limit(limit, horizon);
    }

    /// Says whether the turn did anything.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn take_turn(&self, turn: Turn) -> bool {
        let has_acted = match turn {
            Turn::Message(delivery) => self.try_deliver(delivery),
            Turn::RoundEnd(id) => self.table(id.actor_type()).end_round(id, self),
            Turn::Check => self.check_next(),
            Turn::Instant(delivery) => self.open_instant_with(delivery),
        };
        if has_acted {
            self.note_turn(self.id(), None);
        }
        has_acted
    }

    /// Says whether the message was still wanted.
    #[inline]
    fn try_deliver(&self, delivery: Delivery) -> bool {
        let skipped = self.scheduler.skipped();
        self.table(delivery.item.actor_type()).deliver(delivery, false, self);
        self.scheduler.skipped() == skipped
    }

    /// Makes the first delivery that is still wanted, from this one on, and says whether there was one.
    #[inline(never)]
    pub(in crate::kernel) fn open_instant_with(&self, first: Delivery) -> bool {
        let mut firsts = [first].into_iter().chain(std::iter::from_fn(|| self.next_instant::<true>()));
        let has_opened = firsts.any(|first| self.try_deliver(first));
        if has_opened {
            self.work.remove(Work::EMPTY_INSTANT);
            self.notify_clock_readers();
        }
        has_opened
    }

    /// Moves the clock to a delivery's instant. A cancelled message must not, so its table calls this.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn move_clock_to(&self, key: Key) {
        if key != self.clock.key() {
            self.clock.set(key);
            self.scheduler.set_round(0);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn open_next_round(&self) {
        self.leave_empty_instant();
        self.scheduler.fill_round();
        self.count_round();
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn count_round(&self) {
        self.scheduler.set_round(self.round() + 1);
        self.work.remove(Work::ROUND_CLOSED);
        self.refuse_endless_instant();
    }

    #[inline]
    pub(in crate::kernel) fn leave_empty_instant(&self) {
        if self.work.has(Work::EMPTY_INSTANT) {
            self.work.remove(Work::EMPTY_INSTANT);
            self.notify_clock_readers();
        }
    }

    /// Says whether the condition fired, which takes a round.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(in crate::kernel) fn check_next(&self) -> bool {
        let round = self.round();
        self.scheduler.set_round(round + 1);
        let has_fired = self.check_longest_waiting();
        self.scheduler.set_round(round);
        if has_fired {
            self.count_round();
        }
        has_fired
    }

    /// Ends the warm-up if that is due at or before `key`, and says whether it was.
    #[inline]
    pub(in crate::kernel) fn end_warm_up_by(&self, key: Key) -> bool {
        let Some(end) = self.clock.warm_up_key().filter(|&end| end <= key) else { return false };
        self.set_warm_up(None);
        if end > self.clock.key() {
            self.skip_to(end);
            self.measures.reset(self.clock.now());
        }
        true
    }

    /// Moves the clock on to an instant before which nothing is due.
    pub(in crate::kernel) fn skip_to(&self, key: Key) {
        if key > self.clock.key() {
            self.move_clock_to(key);
            self.work.remove(Work::ROUND_CLOSED);
            self.work.add(Work::EMPTY_INSTANT);
        }
    }

    /// Like [`run_through`](Self::run_through), but leaves the clock at the limit.
    pub(in crate::kernel) fn run_until(&self, limit: Key) {
        self.run_through(limit);
        if limit != NEVER && !self.has_ended() {
            self.skip_to(limit);
        }
    }

    pub(in crate::kernel) fn has_ended(&self) -> bool {
        let is_round_over = self.work.has(Work::ROUND_CLOSED) && !self.work.has(Work::CLOSING);
        self.work.has(Work::ENDED) || (self.work.has(Work::STOPPING) && is_round_over)
    }

    /// Whether anything but conditions is left to do in this instant.
    #[inline]
    pub(in crate::kernel) fn has_rounds_left(&self) -> bool {
        self.work.has(Work::MESSAGES | Work::ROUND_ENDS | Work::CLOSING | Work::CHANGES)
    }
}
