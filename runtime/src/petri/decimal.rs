//! Times as whole numbers of a decimal unit, so that 0.1 + 0.2 is 0.3.
//!
//! A time stands for the shortest decimal that reads back as it, which is what its author wrote.

use super::Interval;

/// The most digits that an end of these intervals has after the point.
pub(super) fn digits(intervals: impl Iterator<Item = Interval>) -> usize {
    let after_point = |time: f64| time.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len());
    intervals
        .flat_map(|interval| [interval.earliest(), interval.latest()])
        .map(after_point)
        .max()
        .unwrap_or(0)
}

/// A finite time multiplied by ten to the power of `digits`, unless that is too large.
pub(super) fn scale(time: f64, digits: usize) -> Option<u64> {
    let text = time.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{fraction:0<digits$}").parse().ok()
}
