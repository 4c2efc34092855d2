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
    spells: Vec<Spell>,
    period: Time,
    /// The arrivals expected in one period.
    expected: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Spell {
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
        let mut this = Self { spells: Vec::new(), period: 0.0, expected: 0.0 };
        for (number, (length, rate)) in (1..).zip(schedule) {
            if !(length > 0.0 && rate >= 0.0 && rate.is_finite() && this.period.is_finite()) {
                return Err(InvalidDistribution(format!(
                    "spell {number} of the arrival schedule is ({length}, {rate}), but a spell needs a length \
                     above 0 and a finite rate of 0 or more, and only the last may be endless"
                )));
            }
            this.spells.push(Spell { start: this.period, rate, expected: this.expected });
            this.period += length;
            this.expected += if rate > 0.0 { rate * length } else { 0.0 };
        }
        if this.spells.is_empty() {
            return Err(InvalidDistribution("an arrival schedule needs at least one spell".into()));
        }
        Ok(this)
    }

    /// Inverts the expected count of arrivals, so the cost does not depend on how many spells are skipped.
    pub(crate) fn gap(&self, now: Time, generator: &mut Generator) -> Time {
        let phase = now % self.period;
        let current = self.spells[self.spells.partition_point(|spell| spell.start <= phase) - 1];
        let draw: f64 = Exp1.sample(generator);
        let count = current.expected + (phase - current.start) * current.rate + draw;
        let skipped = if count < self.expected { 0.0 } else { (count / self.expected).floor() * self.period };
        if !skipped.is_finite() {
            return Time::INFINITY;
        }
        let count = count % self.expected;
        let next = self.spells[self.spells.partition_point(|spell| spell.expected <= count) - 1];
        (skipped + next.start + (count - next.expected) / next.rate - phase).max(0.0)
    }
}
