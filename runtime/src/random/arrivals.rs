//! Poisson arrivals whose rate changes over time.

use rand::distr::Distribution;
use rand_distr::Exp1;

use super::{Generator, InvalidDistribution};
use crate::Time;

/// The time until the next arrival of a Poisson process whose rate follows a repeating schedule.
///
/// Use it as a delay, or make a stream of it.
///
/// ```
/// # use scaena::prelude::*;
/// // Hours: 8 quiet ones, 10 busy ones and 6 with no arrivals, every day.
/// let arrivals = PoissonArrivals::new([(8.0, 2.0), (10.0, 9.5), (6.0, 0.0)])?;
/// let gap = Model::new().stream("gap", arrivals);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PoissonArrivals {
    intervals: Vec<Interval>,
    period: Time,
    /// The arrivals expected in one period.
    expected: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Interval {
    start: Time,
    rate: f64,
    /// The arrivals expected in the period before this spell starts.
    expected: f64,
}

impl PoissonArrivals {
    /// Each spell is a `(length, rate)`. The schedule starts at time 0, and starts again after its last
    /// spell, unless that one is infinitely long.
    ///
    /// # Errors
    /// If there are no spells, a length is not above 0, or a rate is negative or not finite.
    pub fn new(schedule: impl IntoIterator<Item = (Time, f64)>) -> Result<Self, InvalidDistribution> {
        let mut this = Self { intervals: Vec::new(), period: 0.0, expected: 0.0 };
        for (number, (length, rate)) in (1..).zip(schedule) {
            if !(length > 0.0 && rate >= 0.0 && rate.is_finite() && this.period.is_finite()) {
                return Err(InvalidDistribution(format!(
                    "spell {number} of the arrival schedule is ({length}, {rate}), but a spell needs a length \
                     above 0 and a finite rate of 0 or more, and only the last may be endless"
                )));
            }
            this.intervals.push(Interval { start: this.period, rate, expected: this.expected });
            this.period += length;
            this.expected += if rate > 0.0 { rate * length } else { 0.0 };
        }
        if this.intervals.is_empty() {
            return Err(InvalidDistribution("an arrival schedule needs at least one spell".into()));
        }
        Ok(this)
    }

    /// Takes a timetable in the form of [`Units::schedule`](crate::resource::Units::schedule): each `(time, rate)`
    /// holds from its time until the next, and all repeat with the period. Before the first time the last rate
    /// holds. With an infinite period nothing repeats, and nothing arrives before the first time.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// // Busy from 8 o'clock to 18, and quiet through the night.
    /// let by_time = PoissonArrivals::schedule([(8.0, 9.5), (18.0, 2.0)], 24.0)?;
    /// assert_eq!(by_time, PoissonArrivals::new([(8.0, 2.0), (10.0, 9.5), (6.0, 2.0)])?);
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    /// If there are no times, they do not ascend from 0 or more to below the period, or a rate is negative or not
    /// finite.
    pub fn schedule(
        changes: impl IntoIterator<Item = (Time, f64)>,
        period: Time,
    ) -> Result<Self, InvalidDistribution> {
        let mut changes = Vec::from_iter(changes);
        let mut before = Time::NEG_INFINITY;
        for (number, &(time, rate)) in (1..).zip(&changes) {
            if !(time > before && (0.0..period).contains(&time) && rate >= 0.0 && rate.is_finite()) {
                return Err(InvalidDistribution(format!(
                    "change {number} of the arrival schedule is ({time}, {rate}), but the times must ascend from 0 \
                     or more and stay below the period {period}, and a rate must be finite and 0 or more"
                )));
            }
            before = time;
        }
        if let (Some(&(first, _)), Some(&(_, last_rate))) = (changes.first(), changes.last())
            && first > 0.0
        {
            changes.insert(0, (0.0, if period.is_finite() { last_rate } else { 0.0 }));
        }
        let ends = changes.iter().skip(1).map(|change| change.0).chain([period]);
        Self::new(changes.iter().zip(ends).map(|(&(start, rate), end)| (end - start, rate)))
    }

    /// Inverts the expected count of arrivals, so the cost does not depend on how many spells are skipped.
    pub(crate) fn gap(&self, now: Time, generator: &mut Generator) -> Time {
        let phase = remainder(now, self.period);
        let at = self.intervals.partition_point(|spell| spell.start <= phase) - 1;
        let current = self.intervals[at];
        let draw: f64 = Exp1.sample(generator);
        let count = current.expected + (phase - current.start) * current.rate + draw;
        let skipped = if count < self.expected { 0.0 } else { (count / self.expected).floor() * self.period };
        if !skipped.is_finite() {
            return Time::INFINITY;
        }
        let count = if count < self.expected { count } else { count % self.expected };
        let end = self.intervals.get(at + 1).map_or(self.expected, |following| following.expected);
        let next = if (current.expected..end).contains(&count) {
            current
        } else {
            self.intervals[self.intervals.partition_point(|spell| spell.expected <= count) - 1]
        };
        (skipped + next.start + (count - next.expected) / next.rate - phase).max(0.0)
    }
}

/// The same as `time % period` for a time of 0 or more, but quick if the period is a whole number.
fn remainder(time: Time, period: Time) -> Time {
    let (whole_time, whole_period) = (time as u32, period as u32);
    if f64::from(whole_period) != period || whole_period == 0 || whole_time == u32::MAX {
        return time % period;
    }
    f64::from(whole_time % whole_period) + (time - f64::from(whole_time))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_remainder_is_exact() {
        for time in (0..5000).map(|step| 1.007f64.powi(step) - 1.0) {
            for period in [1.0, 24.0, 0.3, 168.5, 1e12, Time::INFINITY] {
                assert_eq!(remainder(time, period), time % period);
            }
        }
    }

    #[test]
    fn a_schedule_that_does_not_repeat_has_no_arrivals_before_its_first_time() {
        let by_time = PoissonArrivals::schedule([(2.0, 5.0), (3.0, 1.0)], Time::INFINITY).unwrap();
        assert_eq!(by_time, PoissonArrivals::new([(2.0, 0.0), (1.0, 5.0), (Time::INFINITY, 1.0)]).unwrap());
    }

    #[test]
    fn a_bad_change_is_refused_by_its_number() {
        for bad in [(1.0, 1.0), (0.5, 1.0), (24.0, 1.0), (Time::NAN, 1.0), (2.0, -1.0), (2.0, f64::INFINITY)]
        {
            let error = PoissonArrivals::schedule([(1.0, 1.0), bad], 24.0).unwrap_err();
            assert!(error.to_string().contains("change 2 "), "{error}");
        }
        assert!(PoissonArrivals::schedule([], 24.0).is_err());
    }
}
