//! Wall clocks: the system's, and one for tests.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::threads::lock;

/// The clock of a live machine.
pub trait Clock: Send + Sync + 'static {
    /// The time since some fixed moment. It never goes back.
    fn now(&self) -> Duration;

    /// Hears that the machine has nothing to do for this long, and says how long it should really sleep.
    fn idle(&self, length: Duration) -> Duration {
        length
    }
}

/// The system's monotonic clock.
#[derive(Clone, Copy, Debug)]
pub struct SystemClock(Instant);

impl Default for SystemClock {
    fn default() -> Self {
        Self(Instant::now())
    }
}

impl Clock for SystemClock {
    fn now(&self) -> Duration {
        self.0.elapsed()
    }
}

/// A clock for tests. It jumps over the time that a machine would sleep, and otherwise moves only when told to.
/// Its clones are the same clock.
#[derive(Clone, Debug, Default)]
pub struct ManualClock(Arc<Mutex<Duration>>);

impl ManualClock {
    /// Moves the clock, as a slow handler would.
    pub fn advance(&self, length: Duration) {
        let mut now = lock(&self.0);
        *now = now.saturating_add(length);
    }
}

impl Clock for ManualClock {
    fn now(&self) -> Duration {
        *lock(&self.0)
    }

    fn idle(&self, length: Duration) -> Duration {
        self.advance(length);
        Duration::ZERO
    }
}
