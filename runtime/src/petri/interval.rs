//! Spans of time whose ends are open or closed.

use std::fmt;
use std::ops::{Bound, RangeBounds};

/// A span of time, counted from the moment a transition or an arc becomes enabled.
///
/// It is displayed as TINA writes it: an outward bracket is an open end, and `w` is infinity.
///
/// ```
/// use scaena::petri::Interval;
///
/// assert_eq!(Interval::new(1.0..=2.5).to_string(), "[1,2.5]");
/// assert_eq!(Interval::new(5.0..).excluding_earliest().to_string(), "]5,w[");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    earliest: f64,
    latest: f64,
    includes_earliest: bool,
    includes_latest: bool,
}

impl Interval {
    /// `[0,w[`: at any time.
    pub const ANY: Self =
        Self { earliest: 0.0, latest: f64::INFINITY, includes_earliest: true, includes_latest: false };

    /// `[0,0]`: before time passes.
    pub const ZERO: Self = Self { latest: 0.0, includes_latest: true, ..Self::ANY };

    /// The times in a range. Building a net refuses an interval that is empty, negative or NaN.
    pub fn new(range: impl RangeBounds<f64>) -> Self {
        // Adding zero turns -0 into 0.
        let (earliest, includes_earliest) = match range.start_bound() {
            Bound::Included(&time) => (time + 0.0, true),
            Bound::Excluded(&time) => (time + 0.0, false),
            Bound::Unbounded => (0.0, true),
        };
        let (latest, includes_latest) = match range.end_bound() {
            Bound::Included(&time) => (time + 0.0, time.is_finite()),
            Bound::Excluded(&time) => (time + 0.0, false),
            Bound::Unbounded => (f64::INFINITY, false),
        };
        Self { earliest, latest, includes_earliest, includes_latest }
    }

    /// Opens the lower end, for which Rust's ranges have no notation.
    #[must_use]
    pub fn excluding_earliest(self) -> Self {
        Self { includes_earliest: false, ..self }
    }

    /// The lower end.
    pub fn earliest(self) -> f64 {
        self.earliest
    }

    /// The upper end, which may be infinite.
    pub fn latest(self) -> f64 {
        self.latest
    }

    /// Whether the lower end is closed.
    pub fn includes_earliest(self) -> bool {
        self.includes_earliest
    }

    /// Whether the upper end is closed. An infinite one never is.
    pub fn includes_latest(self) -> bool {
        self.includes_latest
    }

    pub(super) fn intersection(self, other: Self) -> Self {
        let later_start =
            (other.earliest, !other.includes_earliest) > (self.earliest, !self.includes_earliest);
        let earlier_end = (other.latest, other.includes_latest) < (self.latest, self.includes_latest);
        let start = if later_start { other } else { self };
        let end = if earlier_end { other } else { self };
        Self { latest: end.latest, includes_latest: end.includes_latest, ..start }
    }

    pub(super) fn check(self) -> Result<Self, String> {
        let is_point = self.earliest == self.latest && self.includes_earliest && self.includes_latest;
        if self.earliest.is_nan() || self.latest.is_nan() {
            Err(format!("the interval {self} has an end that is not a number"))
        } else if self.earliest < 0.0 {
            Err(format!("the interval {self} starts before 0"))
        } else if self.earliest < self.latest || is_point {
            Ok(self)
        } else {
            Err(format!("the interval {self} is empty"))
        }
    }
}

impl RangeBounds<f64> for Interval {
    fn start_bound(&self) -> Bound<&f64> {
        if self.includes_earliest { Bound::Included(&self.earliest) } else { Bound::Excluded(&self.earliest) }
    }

    fn end_bound(&self) -> Bound<&f64> {
        if self.includes_latest { Bound::Included(&self.latest) } else { Bound::Excluded(&self.latest) }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{},", if self.includes_earliest { '[' } else { ']' }, self.earliest)?;
        if self.latest == f64::INFINITY {
            return f.write_str("w[");
        }
        write!(f, "{}{}", self.latest, if self.includes_latest { ']' } else { '[' })
    }
}
