//! Letting an actor go on to its own next turn within the current one, when nobody could tell the difference.

use super::Kernel;
use super::core::{Header, Work};
use crate::time::Key;

impl Kernel {
    /// Whether the actor may change from one turn to the next with nobody looking in between.
    #[inline]
    fn is_unwatched(&self, header: &Header) -> bool {
        self.scheduler.may_run_ahead() && !header.is_read()
    }

    /// Moves the clock to a later instant if nothing else is due up to then, and says whether it did.
    #[inline]
    pub(super) fn try_skip_to_instant(&self, key: Key, header: &Header) -> bool {
        let is_free = self.work.is(Work::NONE)
            && (self.clock.key() + 1..=self.scheduler.horizon()).contains(&key)
            && self.scheduler.next_key().is_none_or(|next| key < next)
            && !self.is_observed()
            && self.is_unwatched(header);
        if is_free {
            self.move_clock_to(key);
        }
        is_free
    }

    /// Goes to where a request for `round_end` would be met if nothing comes before that, and says whether it did.
    #[inline]
    pub(super) fn try_skip_to_round_end(&self, header: &Header) -> bool {
        let scheduler = &self.scheduler;
        if !(self.work.is_within(Work::ROUND_CLOSED | Work::CHECKS) && self.is_unwatched(header)) {
            false
        } else if self.work.has(Work::ROUND_CLOSED) {
            let is_free = !(self.conditions.is_in_check() || scheduler.is_next_round_late());
            if is_free {
                scheduler.set_round(self.round() + 1);
            }
            is_free
        } else {
            let is_free = self.round() > 0 || scheduler.next_key() != Some(self.clock.key());
            if is_free {
                scheduler.close_round(&self.work);
            }
            is_free
        }
    }
}
