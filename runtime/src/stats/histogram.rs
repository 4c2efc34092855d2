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
            let (count, Range { start, end }) = (self.bins.len(), self.range.clone());
            // A value such as 0.29 lies on an edge, though in binary it may fall just short of it.
            let slack = 4.0 * f64::EPSILON * start.abs().max(end.abs());
            let bin = (value - start + slack) * count as f64 / (end - start);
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
        let places = (14.0 - start.abs().max(end.abs()).log10().floor()).max(0.0) as usize;
        let edge = move |bin: usize| {
            let edge = start + (end - start) * bin as f64 / self.bins.len() as f64;
            // Fifteen digits drop the error of that sum, so that an edge of 0.3 is 0.3.
            format!("{edge:.places$}").parse().map_or(edge, |edge: f64| edge + 0.0)
        };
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
