//! The mean of a figure over replications.

use std::fmt;
use std::sync::Arc;

/// The mean of one figure over the replications of one point, with its 95% Student interval.
///
/// A replication in which the figure is not defined (NaN) is left out. It prints as `mean ± half-width`.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    pub(super) name: Arc<str>,
    pub(super) is_metric: bool,
    n: u64,
    mean: f64,
    /// The sum of squared deviations, kept by Welford's method.
    squares: f64,
}

impl Estimate {
    pub(super) fn new(name: Arc<str>, is_metric: bool) -> Self {
        Self { name, is_metric, n: 0, mean: f64::NAN, squares: 0.0 }
    }

    pub(super) fn add(&mut self, value: f64) {
        if value.is_nan() {
            return;
        }
        self.n += 1;
        if self.n == 1 {
            self.mean = value;
        } else if value.is_finite() && self.mean.is_finite() {
            let deviation = value - self.mean;
            self.mean += deviation / self.n as f64;
            self.squares += deviation * (value - self.mean);
        } else {
            self.mean += value;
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
        self.mean
    }

    /// Half the width of the interval; `None` with fewer than two values, or an infinite one.
    pub fn half_width(&self) -> Option<f64> {
        let n = self.n as f64;
        (self.n > 1 && self.mean.is_finite())
            .then(|| distrs::StudentsT::ppf(0.975, n - 1.0) * (self.squares / (n - 1.0) / n).sqrt())
    }

    /// How many replications defined the figure.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The mean and the half-width with the digits that mean something: two of the half-width, and at most
    /// five of a mean that is not whole.
    pub(super) fn rounded(&self) -> (String, Option<String>) {
        let magnitude = |value: f64| value.abs().log10().floor() as i32;
        let (mean, half) = (self.mean, self.half_width());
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

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.rounded() {
            (mean, Some(half)) => write!(f, "{mean} ± {half}"),
            (mean, None) => f.write_str(&mean),
        }
    }
}
