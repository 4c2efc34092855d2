//! Ties that hold in decimal and not in binary, as that of `after 0.1` and then `after 0.2` with `after 0.3`.
//!
//! The analysis counts exactly, so a run must see the same ties. Each clock with a decimal delay also keeps its time
//! as an exact sum, and clocks with equal sums run out together, though their floats differ in the last digits.

use crate::Time;

const BILLION: f64 = 1e9;
/// Floats of equal sums lie no further apart than this share.
pub(super) const SLACK: f64 = 1e-9;

/// The last time that was no decimal, and the billionths that have passed since.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Sum(Time, u64);

#[derive(Default)]
pub(super) struct ExactTimes {
    /// By clock, with the stamp of the clock that it is for.
    sums: Vec<(u32, Sum)>,
    /// The last instant at which such a clock ran out.
    current: (Time, Sum),
}

#[inline]
fn billionths(time: Time) -> Option<u64> {
    let count = (time * BILLION + 0.5) as i64;
    (count as f64 / BILLION == time).then_some(count as u64)
}

impl ExactTimes {
    #[inline]
    pub(super) fn set(&mut self, clock: u32, stamp: u32, delay: Time, now: Time) {
        let Some(delay) = billionths(delay) else { return };
        let start = || billionths(now).map_or(Sum(now, 0), |count| Sum(0.0, count));
        let Sum(origin, passed) = if self.current.0 == now { self.current.1 } else { start() };
        let Some(passed) = passed.checked_add(delay) else { return };
        if clock as usize >= self.sums.len() {
            self.sums.resize(clock as usize + 1, (stamp.wrapping_sub(1), Sum::default()));
        }
        self.sums[clock as usize] = (stamp, Sum(origin, passed));
    }

    #[inline]
    fn of(&self, clock: u32, stamp: u32) -> Option<Sum> {
        self.sums.get(clock as usize).filter(|sum| sum.0 == stamp).map(|sum| sum.1)
    }

    /// Hears that a clock has run out, and says whether others may tie with it.
    #[inline]
    pub(super) fn run_out(&mut self, clock: u32, stamp: u32, now: Time) -> bool {
        self.of(clock, stamp).map(|sum| self.current = (now, sum)).is_some()
    }

    pub(super) fn is_now(&self, clock: u32, stamp: u32) -> bool {
        self.of(clock, stamp) == Some(self.current.1)
    }
}
