//! Shifting, scaling and truncating a distribution.

use std::ops::{Bound, RangeBounds};

use rand::Rng;
use rand::distr::Distribution;

use super::{InvalidDistribution, Seed};

/// A truncation is refused unless a few of so many trial draws lie within its range.
const TRIALS: usize = 100_000;
const FEW: usize = 5;
/// With that, so many draws all miss less often than once in 10¹⁰⁰ times.
const MOST_DRAWS: usize = 1_000 * TRIALS;

/// Gives every distribution of `f64` the calls that make another of it.
///
/// ```
/// use scaena::prelude::*;
/// use scaena::random::Adjust;
///
/// let repair = Exp::new(0.5)?.shifted(10.0).scaled(1.0 / 60.0); // Ten minutes and more, in hours.
/// let walk = Normal::new(3.0, 2.0)?.truncated(0.0..)?;
/// # Ok::<(), Error>(())
/// ```
pub trait Adjust: Distribution<f64> + Sized {
    /// Adds an amount to every value.
    fn shifted(self, amount: f64) -> Adjusted<Self> {
        Adjusted { inner: self, factor: 1.0, amount, range: ALL }
    }

    /// Multiplies every value.
    fn scaled(self, factor: f64) -> Adjusted<Self> {
        Adjusted { inner: self, factor, amount: 0.0, range: ALL }
    }

    /// Draws again until the value lies in a range. That changes the mean.
    ///
    /// # Errors
    /// If hardly any values lie in it: fewer than about one in 20,000.
    fn truncated(self, range: impl RangeBounds<f64>) -> Result<Adjusted<Self>, InvalidDistribution> {
        let (range, mut generator) =
            ((range.start_bound().cloned(), range.end_bound().cloned()), Seed::default().generator());
        let mut within = (0..TRIALS).filter(|_| range.contains(&self.sample(&mut generator)));
        within.nth(FEW - 1).ok_or_else(|| {
            InvalidDistribution(
                "hardly any values of the distribution lie in the range that it is truncated to".into(),
            )
        })?;
        Ok(Adjusted { inner: self, factor: 1.0, amount: 0.0, range })
    }
}

impl<D: Distribution<f64>> Adjust for D {}

const ALL: (Bound<f64>, Bound<f64>) = (Bound::Unbounded, Bound::Unbounded);

/// A distribution that a call of [`Adjust`] has made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adjusted<D> {
    inner: D,
    factor: f64,
    amount: f64,
    range: (Bound<f64>, Bound<f64>),
}

impl<D: Distribution<f64>> Distribution<f64> for Adjusted<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let mut draws = (0..MOST_DRAWS).map(|_| self.inner.sample(rng) * self.factor + self.amount);
        draws.find(|value| self.range.contains(value)).unwrap_or(f64::NAN)
    }
}
