//! When a transition fires.

use super::{Interval, Place};

/// When an enabled transition fires.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Timing {
    /// Before time passes.
    Immediate,
    /// At some time in the interval, as in a time Petri net.
    Within(Interval),
    /// After an exponential delay.
    Exponential {
        /// The firings of one server in a unit of time.
        rate: f64,
    },
    /// After a delay that the user's code gives. Analysis allows it any length.
    After,
    /// In the window that the rule makes of the intervals on the input arcs, as in a time stream net.
    Stream(Rule),
}

/// How a stream transition makes one window of its input arcs' windows `[A, B]`.
///
/// A rule with a master names the place of the master arc, whose window is `[Am, Bm]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// From max A to min B. The only rule whose window can be empty.
    PureAnd,
    /// From max A to max(min B, max A).
    And,
    /// From max A to max B.
    WeakAnd,
    /// From min A to max B.
    Or,
    /// From min A to min B.
    StrongOr,
    /// From Am to Bm.
    Master(Place),
    /// From min A to Bm.
    OrMaster(Place),
    /// From max A to max(Bm, max A).
    AndMaster(Place),
    /// From Am to max(min B, Am).
    StrongMaster(Place),
    /// From Am to max B.
    WeakMaster(Place),
}

impl Rule {
    /// The rule's name in snake case, such as `and_master`.
    pub fn name(self) -> &'static str {
        match self {
            Self::PureAnd => "pure_and",
            Self::And => "and",
            Self::WeakAnd => "weak_and",
            Self::Or => "or",
            Self::StrongOr => "strong_or",
            Self::Master(_) => "master",
            Self::OrMaster(_) => "or_master",
            Self::AndMaster(_) => "and_master",
            Self::StrongMaster(_) => "strong_master",
            Self::WeakMaster(_) => "weak_master",
        }
    }

    /// The place of the master arc, if the rule has one.
    pub fn master(self) -> Option<Place> {
        match self {
            Self::PureAnd | Self::And | Self::WeakAnd | Self::Or | Self::StrongOr => None,
            Self::Master(place)
            | Self::OrMaster(place)
            | Self::AndMaster(place)
            | Self::StrongMaster(place)
            | Self::WeakMaster(place) => Some(place),
        }
    }
}

/// How many firings of a timed transition can be under way at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Servers {
    /// At most so many. The default is one.
    Limited(u32),
    /// As many as the tokens allow.
    Unlimited,
}

impl From<u32> for Servers {
    fn from(count: u32) -> Self {
        Self::Limited(count)
    }
}
