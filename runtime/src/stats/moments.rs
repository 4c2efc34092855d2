//! The running mean and spread of a sample.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Moments {
    pub(crate) count: u64,
    pub(crate) mean: f64,
    /// The sum of squared deviations from the mean.
    squares: f64,
}

impl Moments {
    /// Welford's update, which keeps its precision when the deviation is small beside the mean.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as i64 as f64;
        self.squares += step * (value - self.mean);
    }

    /// Adds another sample, by Chan's formula for the squares.
    pub(super) fn merge(&mut self, other: &Self) {
        let (step, share) = (other.mean - self.mean, other.count as f64 / (self.count + other.count) as f64);
        self.squares +=
            other.squares + if self.count > 0 { step * step * self.count as f64 * share } else { 0.0 };
        (self.mean, self.count) = (self.mean + step * share, self.count + other.count);
    }

    /// The sample variance, which means nothing with fewer than two values.
    pub(crate) fn variance(&self) -> f64 {
        self.squares / (self.count as f64 - 1.0)
    }
}
