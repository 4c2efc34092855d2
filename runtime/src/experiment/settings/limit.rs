//! A count that may be unlimited.

use std::fmt;

use crate::table::Value;
use crate::table::value::quoted;

/// A capacity: a count, or `unlimited`. Every count is less than `Unlimited`.
///
/// ```
/// use scaena::prelude::*;
///
/// assert!(Limit::At(5).allows(5) && !Limit::At(5).allows(6));
/// assert!(Limit::Unlimited.allows(usize::MAX));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Limit {
    /// This many at most.
    At(usize),
    /// Any number.
    Unlimited,
}

impl Limit {
    /// Whether `count` is within the limit. There is room for one more if it allows `count + 1`.
    #[inline]
    pub fn allows(self, count: usize) -> bool {
        Self::At(count) <= self
    }

    /// The limit as the capacity of a store, for which `usize::MAX` is as good as none.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// assert_eq!([Limit::At(3), Limit::Unlimited].map(Limit::capacity), [3, usize::MAX]);
    /// ```
    pub fn capacity(self) -> usize {
        match self {
            Self::At(count) => count,
            Self::Unlimited => usize::MAX,
        }
    }
}

impl From<usize> for Limit {
    fn from(count: usize) -> Self {
        Self::At(count)
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::At(count) => count.fmt(f),
            Self::Unlimited => f.pad("unlimited"),
        }
    }
}

impl Value for Limit {
    const IS_NUMBER: bool = true;

    fn from_text(text: &str) -> Result<Self, String> {
        match text.trim().to_lowercase().as_str() {
            "unlimited" | "inf" | "infinity" | "∞" => Ok(Self::Unlimited),
            count => usize::from_text(count)
                .map(Self::At)
                .map_err(|_| format!("{} is not {}", quoted(text), Self::expected())),
        }
    }

    fn to_text(&self) -> String {
        self.to_string()
    }

    fn expected() -> String {
        "a count or `unlimited`".into()
    }

    fn to_number(&self) -> Option<f64> {
        Some(match self {
            Self::At(count) => *count as f64,
            Self::Unlimited => f64::INFINITY,
        })
    }
}
