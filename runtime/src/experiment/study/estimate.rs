//! The mean of a figure over replications.

use std::fmt;
use std::sync::Arc;

use crate::stats::moments::Moments;

/// The mean of one figure over the replications of one point, with its 95% Student interval.
///
/// A [ratio](crate::Model::ratio) and a figure of a [period](crate::Model::by_period) are pooled: each replication counts
/// by its observations or its time, and the interval is that of a ratio estimator.
///
/// A replication in which the figure is not defined (NaN) is left out. It prints as `mean ± half-width`.
#[derive(Clone, PartialEq)]
pub struct Estimate {
    pub(crate) name: Arc<str>,
    pub(crate) is_metric: bool,
    moments: Moments,
    pooled: Option<Box<Pooled>>,
    /// Whether it is pooled and nothing has fallen in it, as in an hour in which a shop is shut.
    pub(crate) has_no_weight: bool,
    /// What each replication gave, while the study has room for that.
    pub(crate) kept: Option<Vec<(u64, Observation)>>,
    pub(crate) difference: Option<Box<Self>>,
    /// The half-width from batch means, if there is one run.
    pub(crate) of_batches: Option<f64>,
}

/// What one replication gave for a figure. The value is NaN if it gave none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Observation {
    pub(crate) value: f64,
    pub(crate) weight: Option<f64>,
}

impl PartialEq for Observation {
    fn eq(&self, other: &Self) -> bool {
        self.value.total_cmp(&other.value).is_eq() && self.weight == other.weight
    }
}

impl Observation {
    pub(crate) const MISSING: Self = Self { value: f64::NAN, weight: None };

    /// Whether it counts, which one that is pooled does even if nothing fell in it.
    pub(crate) fn is_defined(&self) -> bool {
        !self.value.is_nan() || self.weight.is_some()
    }
}

/// Numbers whose plain mean and interval are those of the observations, pooled or not: the delta method for a ratio.
fn linearised(observations: &[Observation]) -> Vec<f64> {
    if observations.iter().all(|one| one.weight.is_none()) {
        return observations.iter().map(|one| one.value).collect();
    }
    let parts = || {
        observations
            .iter()
            .map(|one| if one.value.is_nan() { (0.0, 0.0) } else { (one.value, one.weight.unwrap_or(1.0)) })
    };
    let whole: f64 = parts().map(|part| part.1).sum();
    let ratio = parts().map(|(value, weight)| value * weight).sum::<f64>() / whole;
    parts()
        .map(|(value, weight)| ratio + (value - ratio) * weight * observations.len() as f64 / whole)
        .collect()
}

/// The sums of a ratio estimator, over each replication's weight `w` and total `y`.
#[derive(Clone, Default, PartialEq)]
struct Pooled {
    /// The first value. Totals are of the differences from it, which keeps their squares precise.
    origin: f64,
    w: f64,
    y: f64,
    ww: f64,
    wy: f64,
    yy: f64,
}

impl Pooled {
    fn add(&mut self, value: f64, w: f64) {
        let y = (value - self.origin) * w;
        *self = Self {
            origin: self.origin,
            w: self.w + w,
            y: self.y + y,
            ww: self.ww + w * w,
            wy: self.wy + w * y,
            yy: self.yy + y * y,
        };
    }

    /// The variance of one replication's part in the ratio.
    fn variance(&self, n: f64) -> f64 {
        let ratio = self.y / self.w;
        (self.yy - 2.0 * ratio * self.wy + ratio * ratio * self.ww).max(0.0)
            / (n - 1.0)
            / (self.w / n).powi(2)
    }
}

impl Estimate {
    pub(crate) fn new(name: Arc<str>, is_metric: bool) -> Self {
        Self {
            name,
            is_metric,
            moments: Moments::default(),
            pooled: None,
            has_no_weight: false,
            kept: None,
            difference: None,
            of_batches: None,
        }
    }

    pub(crate) fn of(observations: impl IntoIterator<Item = Observation>) -> Self {
        let mut estimate = Self::new("".into(), false);
        observations.into_iter().for_each(|one| estimate.add(one.value, one.weight));
        estimate
    }

    pub(crate) fn of_values(values: impl IntoIterator<Item = f64>) -> Self {
        Self::of(values.into_iter().map(|value| Observation { value, weight: None }))
    }

    /// The first of each pair less the second, over the pairs in which both are defined.
    pub(crate) fn of_differences(pairs: impl IntoIterator<Item = (Observation, Observation)>) -> Self {
        let (firsts, seconds): (Vec<_>, Vec<_>) =
            pairs.into_iter().filter(|(a, b)| a.is_defined() && b.is_defined()).unzip();
        Self::of_values(linearised(&firsts).into_iter().zip(linearised(&seconds)).map(|(a, b)| a - b))
    }

    pub(crate) fn add(&mut self, value: f64, weight: Option<f64>) {
        self.has_no_weight = self.n() == 0 && weight == Some(0.0);
        if value.is_nan() {
            return;
        }
        if let Some(weight) = weight {
            self.pooled
                .get_or_insert_with(|| Box::new(Pooled { origin: value, ..Pooled::default() }))
                .add(value, weight);
        }
        if value.is_finite() && self.moments.mean.is_finite() {
            self.moments.add(value);
        } else {
            // Welford's update would turn an infinite mean into NaN.
            self.moments.count += 1;
            self.moments.mean += value;
        }
    }

    /// The name of the figure.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the figure was declared with [`Model::metric`](crate::Model::metric).
    pub fn is_metric(&self) -> bool {
        self.is_metric
    }

    /// The mean; NaN if no replication defined the figure.
    pub fn mean(&self) -> f64 {
        match &self.pooled {
            Some(pooled) => pooled.origin + pooled.y / pooled.w,
            None if self.n() == 0 => f64::NAN,
            None => self.moments.mean,
        }
    }

    /// Half the width of the interval; `None` with fewer than two values and no [batches](crate::experiment::Experiment::batches),
    /// or with an infinite value.
    pub fn half_width(&self) -> Option<f64> {
        self.margin(0.025).or(self.of_batches)
    }

    /// How far the true mean may lie to one side, but for this chance.
    pub(crate) fn margin(&self, chance: f64) -> Option<f64> {
        Some(self.standard_error()? * distrs::StudentsT::ppf(1.0 - chance, self.n() as f64 - 1.0))
    }

    pub(crate) fn standard_error(&self) -> Option<f64> {
        let n = self.n() as f64;
        let variance = self.pooled.as_ref().map_or(self.moments.variance(), |pooled| pooled.variance(n));
        (self.n() > 1 && self.mean().is_finite()).then(|| (variance / n).sqrt())
    }

    /// The number of each replication that has the figure, with its value. `None` in a study of more than 1,000,000 values
    /// that compares nothing, which keeps none; [`runs`](crate::experiment::Experiment::runs) writes any number of them.
    pub fn values(&self) -> Option<impl Iterator<Item = (u64, f64)>> {
        Some(self.kept.as_ref()?.iter().map(|&(replication, one)| (replication, one.value)))
    }

    /// This figure less that of the [baseline](crate::experiment::Experiment::compare), paired replication by replication. `None`
    /// for a baseline itself.
    pub fn difference(&self) -> Option<&Self> {
        self.difference.as_deref()
    }

    /// How many replications defined the figure.
    pub fn n(&self) -> u64 {
        self.moments.count
    }

    /// The mean and the half-width with the digits that mean something: two of the half-width, and at most
    /// five of a mean that is not whole.
    pub(crate) fn rounded(&self) -> (String, Option<String>) {
        let magnitude = |value: f64| value.abs().log10().floor() as i32;
        let (mean, half) = (self.mean(), self.half_width());
        let size = mean.abs().max(half.unwrap_or(0.0));
        if mean.is_nan() {
            return ("-".into(), None);
        } else if size != 0.0 && !(1e-5..1e16).contains(&size) {
            return (format!("{mean:.4e}"), half.map(|half| format!("{half:.1e}")));
        }
        let places = match half {
            Some(half) if half > 0.0 => (1 - magnitude(half)).min(5 - magnitude(size)),
            _ if mean.fract() == 0.0 => 0,
            _ => 4 - magnitude(size),
        };
        let places = places.max(0) as usize;
        let half = half.map(|half| if half == 0.0 { "0".into() } else { format!("{half:.places$}") });
        (format!("{mean:.places$}"), half)
    }
}

impl fmt::Debug for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Estimate")
            .field("name", &self.name)
            .field("is_metric", &self.is_metric)
            .field("n", &self.n())
            .field("mean", &self.mean())
            .field("half_width", &self.half_width())
            .finish()
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rounded() {
            (mean, Some(half)) => write!(f, "{mean} ± {half}"),
            (mean, None) => f.write_str(&mean),
        }
    }
}
