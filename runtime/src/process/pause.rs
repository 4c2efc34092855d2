//! How a process's poll has ended, for the resources that it holds.

use std::rc::Rc;
use std::task::Poll;

use super::executor::{Executor, Reason};
use crate::kernel::{ActorId, Kernel};

/// The waits of the current poll that are not ready, other than delays.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pending {
    waits: u32,
    /// How many of them are in the line of a resource, a store or a container.
    in_lines: u32,
}

/// The state in which a poll has left its process.
#[derive(Clone, Copy)]
pub(crate) struct Pause {
    /// Whether it has ended, or spends time in a delay or an action.
    pub(crate) is_moving: bool,
    pub(crate) is_in_line: bool,
    pub(crate) has_limit: bool,
    /// How many things may let it go on, other than a time.
    pub(crate) waits: u32,
}

impl Pause {
    pub(super) fn of(executor: &Executor, reason: Option<Reason>) -> Self {
        let Pending { waits, in_lines } = executor.pending.get();
        Self {
            is_moving: matches!(reason, None | Some(Reason::Time)),
            is_in_line: in_lines > 0,
            has_limit: reason == Some(Reason::Limit),
            waits,
        }
    }
}

pub(crate) trait PauseWatcher {
    /// Hears of a poll in which a process was in a line. Says whether it is to hear when that process goes on.
    fn paused(&self, kernel: &Kernel, process: ActorId, row: u32, pause: Pause) -> bool;

    fn resumed(&self, process: ActorId, row: u32);
}

impl Executor {
    pub(crate) fn set_watcher(&self, watcher: Rc<dyn PauseWatcher>) {
        self.watcher.get_or_init(|| watcher);
    }

    pub(crate) fn watch_every_poll(&self, is_on: bool) {
        self.is_always_watched.set(is_on);
        self.is_watched.set(self.is_watched.get() || is_on);
    }

    #[inline]
    pub(super) fn count_wait(&self) {
        self.pending.set(Pending { waits: self.pending.get().waits.wrapping_add(1), ..self.pending.get() });
    }

    /// Notes that the wait which is about to pend is in a line, and gives its number among those of this poll.
    #[inline]
    pub(crate) fn note_line(&self) -> u32 {
        let Pending { waits, in_lines } = self.pending.get();
        self.pending.set(Pending { waits, in_lines: in_lines.wrapping_add(1) });
        self.is_watched.set(self.watcher.get().is_some());
        waits
    }

    /// Polls waits of which the first to end withdraws the others, so that what those have said no longer holds.
    #[inline]
    pub(super) fn racing<T>(&self, poll: impl FnOnce() -> Poll<T>) -> Poll<T> {
        let (reason, pending) = (self.reason.get(), self.pending.get());
        let poll = poll();
        if poll.is_ready() {
            self.reason.set(reason);
            self.pending.set(pending);
        }
        poll
    }

    /// Polls the delay that limits another wait, which is no work in itself.
    #[inline]
    pub(super) fn limiting(&self, poll: impl FnOnce() -> Poll<()>) -> Poll<()> {
        let was_timed = self.reason.get() == Some(Reason::Time);
        let poll = poll();
        if !was_timed && self.reason.get() == Some(Reason::Time) {
            self.reason.set(Some(Reason::Limit));
        }
        poll
    }

    #[inline]
    pub(super) fn tell_of_pause(&self, process: ActorId, pause: Pause) -> bool {
        self.is_watched.set(self.is_always_watched.get());
        let (Some(watcher), Some(row)) = (self.watcher.get(), self.processes.index_of(process)) else {
            return false;
        };
        watcher.paused(&self.kernel, process, row, pause)
    }

    #[inline(never)]
    pub(super) fn tell_of_resuming(&self, process: ActorId) {
        if let Some((watcher, row)) = self.watcher.get().zip(self.processes.index_of(process)) {
            watcher.resumed(process, row);
        }
    }
}
