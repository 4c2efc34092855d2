//! The clock of a recording, and the stretch of time in which it keeps every change.

use crate::Time;

/// The window closes after this many changes.
pub(super) const MOST_CHANGES: usize = 15_000;

#[derive(Default)]
pub(super) struct Window {
    pub now: Time,
    pub start: Time,
    /// When the warm-up ends.
    measured_from: Time,
    has_opened: bool,
    /// When it closed, if that was before the end of the run.
    closed: Option<Time>,
}

impl Window {
    pub(super) fn new(start: Time, measured_from: Time) -> Self {
        Self { start, measured_from, ..Self::default() }
    }

    pub(super) fn is_open(&self) -> bool {
        self.has_opened && self.closed.is_none()
    }

    pub(super) fn end(&self) -> Time {
        self.closed.unwrap_or(self.now)
    }

    pub(super) fn is_measured(&self) -> bool {
        self.now >= self.measured_from
    }

    pub(super) fn measured_time(&self) -> Time {
        (self.now - self.measured_from).max(0.0)
    }

    /// Opens it if its time has come, and says whether it did so just now.
    pub(super) fn opens_by(&mut self, time: Time) -> bool {
        let opens = !self.has_opened && time >= self.start;
        if opens {
            (self.has_opened, self.now) = (true, self.start);
        }
        opens
    }

    /// For the end of an instant.
    pub(super) fn close_if_full(&mut self, changes: usize, is_full: bool) {
        if self.is_open() && (is_full || changes >= MOST_CHANGES) {
            self.closed = Some(self.now);
        }
    }

    /// Whether a list of this length takes another change. An instant is kept whole, unless it is a large one.
    pub(super) fn has_room(&self, changes: usize) -> bool {
        self.is_open() && changes < MOST_CHANGES + MOST_CHANGES / 3
    }
}
