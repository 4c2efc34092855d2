//! What there is to do besides taking the next entry of the agenda.

use std::cell::Cell;
use std::ops::BitOr;

/// A set of kinds of work. While it is empty, one timed delivery follows another with no other test.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Work(u32);

impl Work {
    pub const NONE: Self = Self(0);
    /// Messages with no delay wait, for this round or the next.
    pub const MESSAGES: Self = Self(1);
    /// Actors have asked for `round_end`. Once a round has closed, such requests are for the next.
    pub const ROUND_ENDS: Self = Self(1 << 1);
    /// The messages of this round are over, and its calls of `round_end` have begun.
    pub const ROUND_CLOSED: Self = Self(1 << 2);
    /// Some of those calls are left. This implies `ROUND_CLOSED`.
    pub const CLOSING: Self = Self(1 << 3);
    /// Conditions are due.
    pub const CHECKS: Self = Self(1 << 4);
    /// Actors wait to be started or removed, or couplings to be checked.
    pub const CHANGES: Self = Self(1 << 5);
    /// Conditions may have read the clock, and so be due at the next instant.
    pub const CLOCK_READERS: Self = Self(1 << 6);
    /// The clock was moved here with nothing to deliver, so its readers wait for the owner to send something.
    pub const EMPTY_INSTANT: Self = Self(1 << 7);
    /// A hook picks among simultaneous things.
    pub const STEERED: Self = Self(1 << 8);
    /// The run ends after this round.
    pub const STOPPING: Self = Self(1 << 9);
    /// The run has failed, or was finished.
    pub const ENDED: Self = Self(1 << 10);
}

impl BitOr for Work {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Default)]
pub struct PendingWork(Cell<Work>);

impl PendingWork {
    /// Whether there is this work and no other.
    #[inline]
    pub fn is(&self, work: Work) -> bool {
        self.0.get() == work
    }

    /// Whether there is no work other than this.
    #[inline]
    pub fn is_within(&self, work: Work) -> bool {
        self.0.get().0 & !work.0 == 0
    }

    /// Whether there is any of this work.
    #[inline]
    pub fn has(&self, work: Work) -> bool {
        self.0.get().0 & work.0 != 0
    }

    #[inline]
    pub fn add(&self, work: Work) {
        self.0.set(self.0.get() | work);
    }

    #[inline]
    pub fn remove(&self, work: Work) {
        self.0.set(Work(self.0.get().0 & !work.0));
    }
}
