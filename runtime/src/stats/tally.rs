//! The running summary behind a tally.

use sketches_ddsketch::{Config, DDSketch};

use super::Histogram;
use super::moments::Moments;

#[derive(Clone)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct TallyData {
    pub(super) moments: Moments,
    least: f64,
    most: f64,
    pub(super) detail: Option<Box<Detail>>,
}

#[derive(Clone, Default)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Detail {
    pub(super) histogram: Option<Histogram>,
    shares: Vec<f64>,
    sketch: Option<DDSketch>,
}

/// Quantiles are within 0.5% of the true value, over 17 orders of magnitude.
fn sketch() -> DDSketch {
    DDSketch::new(Config::new(0.005, 4096, 1e-12))
}

impl Default for TallyData {
    fn default() -> Self {
        Self { moments: Moments::default(), least: f64::INFINITY, most: f64::NEG_INFINITY, detail: None }
    }
}

impl TallyData {
    pub(super) fn record(&mut self, value: f64) {
        self.moments.add(value);
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        if let Some(detail) = &mut self.detail {
            detail.record(value);
        }
    }

    /// Like [`record`](Self::record), if the value is no new extreme and no detail is kept. Says whether it did.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn try_record(&mut self, value: f64) -> bool {
        let is_ordinary = value >= self.least && value <= self.most && self.detail.is_none();
        if is_ordinary {
            self.moments.add(value);
        }
        is_ordinary
    }

    pub(crate) fn keep_quantiles(&mut self, shares: Vec<f64>) {
        let detail = self.detail.get_or_insert_default();
        detail.shares = shares;
        detail.sketch.get_or_insert_with(sketch);
    }

    /// Adds another's observations.
    pub(super) fn merge(&mut self, other: &Self) {
        if other.moments.count == 0 {
            return;
        }
        self.moments.merge(&other.moments);
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
        if let (Some(own), Some(other)) = (&mut self.detail, &other.detail) {
            own.histogram.iter_mut().zip(&other.histogram).for_each(|(own, other)| own.merge(other));
            // Merging fails only for sketches with other settings, and all have the same.
            own.sketch.iter_mut().zip(&other.sketch).for_each(|(own, other)| drop(own.merge(other)));
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { detail: self.detail.take(), ..Self::default() };
        if let Some(detail) = &mut self.detail {
            detail.histogram.iter_mut().for_each(Histogram::clear);
            detail.sketch.iter_mut().for_each(|old| *old = sketch());
        }
    }

    /// The mean first, then the rest, each with the suffix of its name.
    pub(super) fn figures(&self) -> Vec<(String, f64)> {
        let known = |least: u64, value: f64| if self.moments.count >= least { value } else { f64::NAN };
        let mut figures = vec![
            (String::new(), known(1, self.moments.mean)),
            (".count".into(), self.moments.count as f64),
            (".deviation".into(), known(2, self.moments.variance().sqrt())),
            (".min".into(), known(1, self.least)),
            (".max".into(), known(1, self.most)),
        ];
        if let Some(Detail { shares, sketch: Some(sketch), .. }) = self.detail.as_deref() {
            figures.extend(shares.iter().map(|&share| {
                let value = sketch.quantile(share).ok().flatten();
                let value = value.map_or(f64::NAN, |value| value.clamp(self.least, self.most));
                (format!(".p{}", (share * 1e8).round() / 1e6), value)
            }));
        }
        figures
    }
}

impl Detail {
    fn record(&mut self, value: f64) {
        self.histogram.iter_mut().for_each(|histogram| histogram.add(value, 1.0));
        self.sketch.iter_mut().for_each(|sketch| sketch.add(value));
    }
}
