//! The queue and the flags that a machine shares with other threads.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::{Clock, Payload};
use crate::threads::lock;

/// On Windows a condition variable times out only at the system's ticks, 15.6 ms apart, but a sleep is precise.
const TIMEOUT_STEP: Duration = Duration::from_millis(if cfg!(windows) { 16 } else { 0 });
/// Nothing can end a sleep, so this is how long an arrival may then wait.
const LONGEST_SLEEP: Duration = Duration::from_millis(1);

/// The part of a wait to spend on the condition variable, and the last part, which is slept.
fn split_wait(length: Duration, step: Duration) -> (Duration, Duration) {
    (length.saturating_sub(step), length.min(step))
}

/// Something from another thread that has not been let into the model yet.
pub struct Arrival {
    pub(in crate::kernel) origin: usize,
    /// `None` says that an inlet has closed.
    pub(in crate::kernel) payload: Option<Payload>,
    at: Duration,
}

impl fmt::Debug for Arrival {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrival").field("at", &self.at).finish_non_exhaustive()
    }
}

/// What has arrived, and what is still expected, at one moment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Glance {
    /// When the oldest arrival came, by the machine's clock; zero if that was before it had one.
    pub first_arrival: Option<Duration>,
    /// Whether a [`Remote`] has paused the machine.
    pub is_paused: bool,
    /// Whether a [`Remote`] has stopped the machine.
    pub is_stopped: bool,
    changes: u64,
}

#[derive(Default)]
pub(super) struct ArrivalState {
    arrivals: VecDeque<Arrival>,
    /// How many of them each origin has.
    pub(super) waiting: Vec<usize>,
    pub(super) clock: Option<Arc<dyn Clock>>,
    pub(super) is_shut: bool,
    is_paused: bool,
    is_stopped: bool,
    changes: u64,
    /// Waking a condition variable costs a system call even if nobody waits.
    is_asleep: bool,
    /// A worker, which parks while it waits for other workers too.
    pub(super) parked: Option<std::thread::Thread>,
    pub(super) blocked_senders: usize,
}

#[derive(Default)]
pub(super) struct Arrivals {
    state: Mutex<ArrivalState>,
    changed: Condvar,
    pub(super) room: Condvar,
}

impl Arrivals {
    pub(super) fn lock(&self) -> MutexGuard<'_, ArrivalState> {
        lock(&self.state)
    }

    fn announce_change(&self, state: &mut ArrivalState) {
        state.changes += 1;
        state.parked.iter().for_each(std::thread::Thread::unpark);
        if std::mem::take(&mut state.is_asleep) {
            self.changed.notify_all();
        }
    }

    pub(super) fn push_locked(&self, state: &mut ArrivalState, origin: usize, payload: Option<Payload>) {
        let at = state.clock.as_ref().map_or(Duration::ZERO, |clock| clock.now());
        state.arrivals.push_back(Arrival { origin, payload, at });
        state.waiting[origin] += 1;
        self.announce_change(state);
    }

    pub(super) fn push(&self, origin: usize, payload: Option<Payload>) {
        let mut state = self.lock();
        if !state.is_shut {
            self.push_locked(&mut state, origin, payload);
        }
    }

    pub(super) fn take(&self) -> Option<Arrival> {
        let mut state = self.lock();
        let arrival = state.arrivals.pop_front()?;
        state.waiting[arrival.origin] -= 1;
        if state.blocked_senders > 0 {
            self.room.notify_all();
        }
        Some(arrival)
    }

    pub(super) fn glance(&self) -> Glance {
        let ArrivalState { arrivals, is_paused, is_stopped, changes, .. } = &*self.lock();
        let first_arrival = arrivals.front().map(|arrival| arrival.at);
        Glance { first_arrival, is_paused: *is_paused, is_stopped: *is_stopped, changes: *changes }
    }

    pub(super) fn wait(&self, since: Glance, most: Option<Duration>) {
        let Some(most) = most else { return self.wait_for_change(since, None) };
        let start = Instant::now();
        let (coarse, mut left) = split_wait(most, TIMEOUT_STEP);
        self.wait_for_change(since, Some(coarse));
        while !left.is_zero() && self.lock().changes == since.changes {
            left = most.saturating_sub(start.elapsed());
            std::thread::sleep(left.min(LONGEST_SLEEP));
        }
    }

    fn wait_for_change(&self, since: Glance, most: Option<Duration>) {
        let is_unchanged = |state: &mut ArrivalState| {
            state.is_asleep = state.changes == since.changes;
            state.is_asleep
        };
        match most {
            Some(most) => drop(self.changed.wait_timeout_while(self.lock(), most, is_unchanged)),
            None => drop(self.changed.wait_while(self.lock(), is_unchanged)),
        }
    }

    pub(super) fn shut(&self) {
        let mut state = self.lock();
        state.is_shut = true;
        state.waiting.fill(0);
        // A sender may wait on a channel within its message, which only dropping that closes.
        let unhandled = std::mem::take(&mut state.arrivals);
        drop(state);
        self.room.notify_all();
        drop(unhandled);
    }
}

/// Pauses, resumes and stops a live machine from any thread. Each takes effect once the current instant has settled.
#[derive(Clone)]
pub struct Remote(pub(super) Arc<Arrivals>);

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Remote").field(&self.0.glance()).finish()
    }
}

impl Remote {
    fn change(&self, change: impl FnOnce(&mut ArrivalState)) {
        let mut state = self.0.lock();
        change(&mut state);
        self.0.announce_change(&mut state);
    }

    /// Stops the model's clock. Arrivals wait, and actions that are on threads go on.
    pub fn pause(&self) {
        self.change(|state| state.is_paused = true);
    }

    /// Lets the model's clock go on from where it was paused.
    pub fn resume(&self) {
        self.change(|state| state.is_paused = false);
    }

    /// Ends the run with no error.
    pub fn stop(&self) {
        self.change(|state| state.is_stopped = true);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_tick_of_a_wait_is_slept() {
        let ms = Duration::from_millis;
        assert_eq!(split_wait(ms(100), ms(16)), (ms(84), ms(16)));
        assert_eq!(split_wait(ms(5), ms(16)), (ms(0), ms(5)));
        assert_eq!(split_wait(ms(5), ms(0)), (ms(5), ms(0)));
    }
}
