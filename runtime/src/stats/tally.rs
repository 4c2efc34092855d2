//! The running summary behind a tally.

use sketches_ddsketch::{Config, DDSketch};

use super::moments::Moments;
use super::{Histogram, Profile};
use crate::Time;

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
    pub(super) profile: Option<Profile>,
    /// Whether it is a ratio, whose replications are pooled.
    pub(super) is_ratio: bool,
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
    /// The time says which period it counts for.
    pub(super) fn record(&mut self, time: Time, value: f64) {
        self.moments.add(value);
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
        if let Some(detail) = &mut self.detail {
            detail.record(time, value);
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
        for share in shares {
            detail.shares.extend((!detail.shares.contains(&share)).then_some(share));
        }
        detail.sketch.get_or_insert_with(sketch);
    }

    /// Whether its quantiles were asked for after it had observations.
    pub(super) fn has_late_quantiles(&self) -> bool {
        let sketch = self.detail.as_ref().and_then(|detail| detail.sketch.as_ref());
        sketch.is_some_and(|sketch| (sketch.count() as u64) < self.moments.count)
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
            own.profile.iter_mut().zip(&other.profile).for_each(|(own, other)| own.merge(other));
            // Merging fails only for sketches with other settings, and all have the same.
            own.sketch.iter_mut().zip(&other.sketch).for_each(|(own, other)| drop(own.merge(other)));
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { detail: self.detail.take(), ..Self::default() };
        if let Some(detail) = &mut self.detail {
            detail.histogram.iter_mut().for_each(Histogram::clear);
            detail.profile.iter_mut().for_each(|profile| profile.reset(0.0));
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
        if self.is_ratio() {
            figures.truncate(2);
        }
        if let Some(Detail { shares, sketch: Some(sketch), .. }) = self.detail.as_deref() {
            figures.extend(shares.iter().map(|&share| {
                let value = self.quantile(sketch, share).unwrap_or(f64::NAN);
                (format!(".p{}", (share * 1e8).round() / 1e6), value)
            }));
        }
        figures
    }

    pub(super) fn is_ratio(&self) -> bool {
        self.detail.as_ref().is_some_and(|detail| detail.is_ratio)
    }

    /// By nearest rank.
    fn quantile(&self, sketch: &DDSketch, share: f64) -> Option<f64> {
        let count = sketch.count() as f64;
        // 7% of 100 is a little over 7 in binary.
        let rank = (share * count * (1.0 - 4.0 * f64::EPSILON)).ceil();
        // The sketch takes the whole part of its share of one less than the count, as a rank from 0.
        let own_share = if rank <= 1.0 { 0.0 } else { ((rank - 0.5) / (count - 1.0)).min(1.0) };
        sketch.quantile(own_share).ok()?.map(|value| value.clamp(self.least, self.most))
    }
}

impl Detail {
    fn record(&mut self, time: Time, value: f64) {
        self.profile.iter_mut().for_each(|profile| profile.add(time, value));
        self.histogram.iter_mut().for_each(|histogram| histogram.add(value, 1.0));
        self.sketch.iter_mut().for_each(|sketch| sketch.add(value));
    }
}
