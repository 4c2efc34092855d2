//! A hardware counter that wraps, as a chart's clock.

use core::time::Duration;

const NANOS: u128 = 1_000_000_000;

/// Turns a 32-bit count of ticks, which wraps, into a time that does not.
///
/// Read it at least once in each round of the counter. That is every 49 days at 1 kHz, and every 71 minutes at 1 MHz.
///
/// ```
/// use core::time::Duration;
/// use scaena::chart::TickClock;
///
/// let mut clock = TickClock::new(1000, u32::MAX - 499);
/// assert_eq!(clock.read(500), Duration::from_secs(1));
/// assert_eq!(clock.count_at(Duration::from_secs(3)), 2500);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TickClock {
    hertz: u32,
    count: u32,
    ticks: u64,
}

impl TickClock {
    /// A clock that reads zero at this count.
    ///
    /// # Panics
    /// If `hertz` is 0.
    pub const fn new(hertz: u32, count: u32) -> Self {
        assert!(hertz > 0, "a counter must tick at 1 Hz or more");
        Self { hertz, count, ticks: 0 }
    }

    /// The time at the counter's present count, for `advance_to`.
    pub fn read(&mut self, count: u32) -> Duration {
        self.ticks += u64::from(count.wrapping_sub(self.count));
        self.count = count;
        let hertz = u64::from(self.hertz);
        Duration::new(self.ticks / hertz, (self.ticks % hertz * NANOS as u64 / hertz) as u32)
    }

    /// The count at which to wake for a deadline. It is at most half a round after the last reading, so a far deadline
    /// takes several sleeps. For a deadline that has passed, it is the count of the last reading.
    pub fn count_at(&self, deadline: Duration) -> u32 {
        let ticks = deadline.as_nanos().saturating_mul(self.hertz.into()).div_ceil(NANOS);
        let ahead = ticks.saturating_sub(self.ticks.into()).min((u32::MAX / 2).into());
        self.count.wrapping_add(ahead as u32)
    }
}
