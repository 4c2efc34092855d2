//! The running summary behind a level.

use super::{Histogram, Profile};
use crate::Time;

#[derive(Clone)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct LevelData {
    pub(crate) value: f64,
    started: Time,
    changed: Time,
    area: f64,
    least: f64,
    most: f64,
    /// A level that is only ever 0 or 1 has no extremes worth reporting.
    is_share: bool,
    pub(super) detail: Option<Box<Detail>>,
}

#[derive(Clone, Default)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Detail {
    pub(super) histogram: Option<Histogram>,
    pub(super) profile: Option<Profile>,
}

impl LevelData {
    pub(crate) fn new(now: Time, value: f64, is_share: bool) -> Self {
        Self {
            value,
            started: now,
            changed: now,
            area: 0.0,
            least: value,
            most: value,
            is_share,
            detail: None,
        }
    }

    pub(crate) fn set(&mut self, now: Time, value: f64) {
        if let Some(detail) = &mut self.detail {
            detail.histogram.iter_mut().for_each(|histogram| histogram.add(self.value, now - self.changed));
            detail.profile.iter_mut().for_each(|profile| profile.add_span(self.changed, now, self.value));
        }
        self.hold(now, value);
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
    }

    /// Like [`set`](Self::set), if the value is no new extreme and no detail is kept. Says whether it did.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn try_set(&mut self, now: Time, value: f64) -> bool {
        value >= self.least && value <= self.most && self.try_set_share(now, value)
    }

    /// Like [`try_set`](Self::try_set) for a share, whose extremes are not reported.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn try_set_share(&mut self, now: Time, value: f64) -> bool {
        if self.detail.is_some() {
            return false;
        }
        self.hold(now, value);
        true
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hold(&mut self, now: Time, value: f64) {
        self.area += self.value * (now - self.changed);
        (self.value, self.changed) = (value, now);
    }

    pub(crate) fn forget_extremes(&mut self) {
        (self.least, self.most) = (self.value, self.value);
    }

    /// Says whether the histogram has missed any time.
    pub(super) fn keep_histogram(&mut self, histogram: Histogram, now: Time) -> bool {
        self.detail_from(now).histogram = Some(histogram);
        now > self.started
    }

    pub(super) fn detail_from(&mut self, now: Time) -> &mut Detail {
        self.set(now, self.value);
        self.detail.get_or_insert_default()
    }

    pub(super) fn reset(&mut self, now: Time) {
        *self = Self { detail: self.detail.take(), ..Self::new(now, self.value, self.is_share) };
        if let Some(detail) = &mut self.detail {
            detail.histogram.iter_mut().for_each(Histogram::clear);
            detail.profile.iter_mut().for_each(|profile| profile.reset(now));
        }
    }

    /// A copy that counts the current value up to `now`. Reading must not touch the original, whose sums
    /// would then round differently.
    pub(super) fn closed(&self, now: Time) -> Self {
        let mut copy = self.clone();
        copy.set(now, self.value);
        copy
    }

    /// The mean first, then the rest, each with the suffix of its name.
    pub(super) fn figures(&self) -> Vec<(String, f64)> {
        let span = self.changed - self.started;
        let mut figures = vec![(String::new(), if span > 0.0 { self.area / span } else { self.value })];
        if !self.is_share {
            figures.extend([(".min".into(), self.least), (".max".into(), self.most)]);
        }
        figures
    }
}
