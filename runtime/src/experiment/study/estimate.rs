//! The mean of a figure over replications.

use std::fmt;
use std::sync::Arc;

use crate::stats::moments::Moments;

/// The mean of one figure over the replications of one point, with its 95% Student interval.
///
/// A replication in which the figure is not defined (NaN) is left out. It prints as `mean ± half-width`.
#[derive(Clone, PartialEq)]
pub struct Estimate {
    pub(crate) name: Arc<str>,
    pub(crate) is_metric: bool,
    moments: Moments,
}

impl Estimate {
    pub(crate) fn new(name: Arc<str>, is_metric: bool) -> Self {
        Self { name, is_metric, moments: Moments::default() }
    }

    pub(crate) fn add(&mut self, value: f64) {
        if value.is_nan() {
            return;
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
        if self.n() == 0 { f64::NAN } else { self.moments.mean }
    }

    /// Half the width of the interval; `None` with fewer than two values, or an infinite one.
    pub fn half_width(&self) -> Option<f64> {
        let n = self.n() as f64;
        (self.n() > 1 && self.mean().is_finite())
            .then(|| distrs::StudentsT::ppf(0.975, n - 1.0) * (self.moments.variance() / n).sqrt())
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
