//! Equal bins over a range.

use std::ops::Range;

/// How the values of a tally (by count) or a level (by time) are spread.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub struct Histogram {
    range: Range<f64>,
    bins: Vec<f64>,
    below: f64,
    above: f64,
}

impl Histogram {
    pub(crate) const MOST_BINS: usize = 100_000;

    pub(crate) fn new(range: Range<f64>, bins: usize) -> Option<Self> {
        let width = range.end - range.start;
        (width > 0.0 && width.is_finite() && (1..=Self::MOST_BINS).contains(&bins)).then(|| Self {
            range,
            bins: vec![0.0; bins],
            below: 0.0,
            above: 0.0,
        })
    }

    #[inline(never)]
    pub(crate) fn add(&mut self, value: f64, weight: f64) {
        if value < self.range.start {
            self.below += weight;
        } else if value >= self.range.end {
            self.above += weight;
        } else {
            let count = self.bins.len();
            let bin = (value - self.range.start) * count as f64 / (self.range.end - self.range.start);
            self.bins[(bin as usize).min(count - 1)] += weight;
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.bins.iter_mut().zip(&other.bins).for_each(|(own, other)| *own += other);
        (self.below, self.above) = (self.below + other.below, self.above + other.above);
    }

    pub(crate) fn clear(&mut self) {
        self.bins.fill(0.0);
        (self.below, self.above) = (0.0, 0.0);
    }

    /// Each bin's range, and the count or time that fell in it.
    pub fn bins(&self) -> impl ExactSizeIterator<Item = (Range<f64>, f64)> {
        let Range { start, end } = self.range;
        let edge = move |bin: usize| start + (end - start) * bin as f64 / self.bins.len() as f64;
        self.bins.iter().enumerate().map(move |(bin, &weight)| (edge(bin)..edge(bin + 1), weight))
    }

    /// The count or time below the first bin.
    pub fn below(&self) -> f64 {
        self.below
    }

    /// The count or time above the last bin.
    pub fn above(&self) -> f64 {
        self.above
    }
}
