//! The kernel's loop in pieces, for partitions that go through an instant's rounds together.

use crate::kernel::Kernel;
use crate::kernel::core::Work;
use crate::time::Key;

impl Kernel {
    /// Opens an instant for what has come from another partition.
    pub(super) fn enter_instant(&self, key: Key) {
        self.end_warm_up_by(key);
        self.skip_to(key);
        self.leave_empty_instant();
    }

    pub(super) fn run_first_round(&self, key: Key) {
        self.set_limit(key);
        if self.clock.key() == key
            || self.next_instant::<true>().is_some_and(|first| self.open_instant_with(first))
        {
            self.complete_round();
        }
    }

    pub(super) fn run_next_round(&self) {
        self.open_next_round();
        self.complete_round();
    }

    /// Checks conditions until one fires.
    pub(super) fn run_checks(&self) {
        while self.work.has(Work::CHECKS) && !self.check_next() {}
        self.complete_round();
    }

    pub(super) fn complete_round(&self) {
        self.apply_changes();
        while self.failure().is_none()
            && let Some(turn) = self.next_in_round::<true>()
        {
            self.take_turn(turn);
            self.apply_changes();
        }
    }
}
