//! The distributions of queueing models that `rand_distr` lacks.

use std::fmt;

use rand::distr::Distribution;
use rand::distr::weighted::WeightedIndex;
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma};

/// The parameters of a distribution are out of range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidDistribution(pub(super) String);

impl fmt::Display for InvalidDistribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for InvalidDistribution {}

fn mean_of(distribution: &str, rate: f64) -> Result<f64, InvalidDistribution> {
    if rate > 0.0 && rate.is_finite() {
        Ok(1.0 / rate)
    } else {
        Err(InvalidDistribution(format!("a rate of {distribution} must be above 0 and finite, not {rate}")))
    }
}

/// Always the same value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant<T = f64>(pub T);

impl<T: Clone> Distribution<T> for Constant<T> {
    fn sample<R: Rng + ?Sized>(&self, _: &mut R) -> T {
        self.0.clone()
    }
}

/// The sum of several exponential stages of one rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Erlang(Gamma<f64>);

impl Erlang {
    /// The rate is that of each stage, so the mean is `stages / rate`.
    ///
    /// # Errors
    /// If there are no stages, or the rate is not above 0 and finite.
    pub fn new(stages: u32, rate: f64) -> Result<Self, InvalidDistribution> {
        Gamma::new(stages.into(), mean_of("an Erlang distribution", rate)?)
            .map(Self)
            .map_err(|_| InvalidDistribution("an Erlang distribution needs at least one stage".into()))
    }
}

impl Distribution<f64> for Erlang {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.0.sample(rng)
    }
}

/// One of several exponentials, chosen by weight.
#[derive(Clone, Debug, PartialEq)]
pub struct HyperExp {
    means: Empirical<f64>,
}

impl HyperExp {
    /// Each branch is a `(weight, rate)`. The weights need not add up to 1.
    ///
    /// # Errors
    /// If a rate is not above 0 and finite, a weight is negative, or no weight is above 0.
    pub fn new(branches: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, InvalidDistribution> {
        let means = branches
            .into_iter()
            .map(|(weight, rate)| Ok((weight, mean_of("a hyper-exponential distribution", rate)?)))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Self { means: Empirical::weighted(means)? })
    }
}

impl Distribution<f64> for HyperExp {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let draw: f64 = Exp1.sample(rng);
        draw * self.means.sample(rng)
    }
}

/// One of a list of values, such as observed service times or kinds of customer.
#[derive(Clone, Debug, PartialEq)]
pub struct Empirical<T = f64> {
    values: Vec<T>,
    index: WeightedIndex<f64>,
}

impl<T> Empirical<T> {
    /// Every value is as likely as any other.
    ///
    /// # Errors
    /// If there are no values.
    pub fn new(values: impl IntoIterator<Item = T>) -> Result<Self, InvalidDistribution> {
        Self::weighted(values.into_iter().map(|value| (1.0, value)))
    }

    /// Each item is a `(weight, value)`. The weights need not add up to 1.
    ///
    /// # Errors
    /// If a weight is negative or not finite, or none is above 0.
    pub fn weighted(items: impl IntoIterator<Item = (f64, T)>) -> Result<Self, InvalidDistribution> {
        let (weights, values): (Vec<f64>, Vec<T>) = items.into_iter().unzip();
        let finite = weights.iter().sum::<f64>().is_finite();
        let index = finite.then(|| WeightedIndex::new(weights).ok()).flatten().ok_or_else(|| {
            InvalidDistribution("weights must be finite and not negative, and at least one above 0".into())
        })?;
        Ok(Self { values, index })
    }
}

impl<T: Clone> Distribution<T> for Empirical<T> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        self.values[self.index.sample(rng)].clone()
    }
}

/// A continuous distribution from data, whose cumulative distribution is a straight line between each two points.
#[derive(Clone, Debug, PartialEq)]
pub struct Interpolated {
    /// Each value with the share that lies at or below it.
    points: Vec<(f64, f64)>,
}

impl Interpolated {
    /// From observations. Each gap between two neighbours is as likely as any other, and nothing lies beyond the extremes.
    ///
    /// # Errors
    /// If there are fewer than two, or one is not finite.
    pub fn new(observations: impl IntoIterator<Item = f64>) -> Result<Self, InvalidDistribution> {
        let mut values = Vec::from_iter(observations);
        values.sort_by(f64::total_cmp);
        let gaps = values.len().saturating_sub(1).max(1) as f64;
        Self::cumulative(values.into_iter().enumerate().map(|(at, value)| (value, at as f64 / gaps)))
    }

    /// From points `(value, share)`, where the share is of the values at or below that one.
    ///
    /// # Errors
    /// If a value is not finite, a value or a share is below the one before, or the shares do not go from 0 to 1.
    pub fn cumulative(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, InvalidDistribution> {
        let points = Vec::from_iter(points);
        let mut before = (f64::MIN, 0.0);
        for (number, &(value, share)) in (1..).zip(&points) {
            if !(value.is_finite() && value >= before.0 && share >= before.1) {
                return Err(InvalidDistribution(format!(
                    "point {number} of the distribution is ({value}, {share}), but values must be finite, and neither they nor the shares may fall"
                )));
            }
            before = (value, share);
        }
        if points.first().is_none_or(|first| first.1 != 0.0) || (before.1 - 1.0).abs() > 1e-9 {
            return Err(InvalidDistribution(
                "a distribution needs two points or more, with shares from 0 to 1".into(),
            ));
        }
        Ok(Self { points })
    }
}

impl Distribution<f64> for Interpolated {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let share = rng.random::<f64>() * self.points[self.points.len() - 1].1;
        let above = self.points.partition_point(|point| point.1 <= share).min(self.points.len() - 1);
        let (low, high) = (self.points[above - 1], self.points[above]);
        low.0 + (high.0 - low.0) * (share - low.1) / (high.1 - low.1)
    }
}
