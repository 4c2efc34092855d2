//! A course over time in bounded memory.

use crate::Time;

const MOST_POINTS: usize = 1024;

/// Keeps every point until there are too many, and from then on the last one of each `step` of time.
#[derive(Clone, Default)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct SeriesData {
    pub(super) points: Vec<(Time, f64)>,
    step: Time,
}

impl SeriesData {
    pub(super) fn record(&mut self, now: Time, value: f64) {
        // The first point anchors the steps, so only a value at its own instant replaces it.
        match self.points[..] {
            [.., (last, _)] if last == now => drop(self.points.pop()),
            [(origin, _), .., (last, _)] if self.same_step(origin, last, now) => drop(self.points.pop()),
            _ => {}
        }
        self.points.push((now, value));
        if self.points.len() > MOST_POINTS {
            self.thin(now);
        }
    }

    pub(super) fn is_thinned(&self) -> bool {
        self.step > 0.0
    }

    fn same_step(&self, origin: Time, a: Time, b: Time) -> bool {
        self.step > 0.0 && ((a - origin) / self.step).floor() == ((b - origin) / self.step).floor()
    }

    fn thin(&mut self, now: Time) {
        self.step = (now - self.points[0].0) / (MOST_POINTS / 2) as f64;
        for (time, value) in std::mem::take(&mut self.points) {
            self.record(time, value);
        }
    }

    /// Forgets the past, but for the value in force.
    pub(super) fn reset(&mut self, now: Time) {
        let points = self.points.last().map(|&(_, value)| (now, value)).into_iter().collect();
        *self = Self { points, step: 0.0 };
    }
}
