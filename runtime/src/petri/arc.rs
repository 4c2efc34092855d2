//! Arcs, and the sums of places in which they are written.

use std::ops::{Add, Mul, RangeBounds};

use super::{Interval, Place};

/// What an arc does with its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ArcKind {
    /// Needs as many tokens as its weight, and withdraws them.
    Input,
    /// Deposits as many tokens as its weight.
    Output,
    /// Needs as many tokens as its weight, and leaves them. An input arc may count the same tokens.
    Read,
    /// Needs fewer tokens than its weight.
    Inhibitor,
}

impl ArcKind {
    /// The four kinds.
    pub const ALL: [Self; 4] = [Self::Input, Self::Output, Self::Read, Self::Inhibitor];
}

/// An arc between a transition and a place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub(super) place: Place,
    pub(super) weight: u64,
    pub(super) interval: Option<Interval>,
}

impl Arc {
    /// The place.
    pub fn place(&self) -> Place {
        self.place
    }

    /// The weight, from 1 to [`MAX_TOKENS`](super::MAX_TOKENS).
    pub fn weight(&self) -> u64 {
        self.weight
    }

    /// The interval, which only an input arc of a [stream](super::Timing::Stream) transition can have.
    pub fn interval(&self) -> Option<Interval> {
        self.interval
    }
}

/// Places with weights, written as a sum: `raw + 2 * bolts + audio.within(28.0..=32.0)`.
///
/// An array of places converts to it, and an iterator of places collects into it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Arcs(pub(super) Vec<Arc>);

impl Arcs {
    /// Puts an interval on each of the arcs, for a [stream](super::TransitionBuilder::rule) transition.
    pub fn within(mut self, range: impl RangeBounds<f64>) -> Self {
        let interval = Interval::new(range);
        self.0.iter_mut().for_each(|arc| arc.interval = Some(interval));
        self
    }
}

impl Place {
    /// An arc from this place with an interval, for a [stream](super::TransitionBuilder::rule) transition.
    pub fn within(self, range: impl RangeBounds<f64>) -> Arcs {
        Arcs::from(self).within(range)
    }
}

impl From<Place> for Arcs {
    fn from(place: Place) -> Self {
        [place].into()
    }
}

impl<const N: usize> From<[Place; N]> for Arcs {
    fn from(places: [Place; N]) -> Self {
        places.into_iter().collect()
    }
}

impl FromIterator<Place> for Arcs {
    fn from_iter<I: IntoIterator<Item = Place>>(places: I) -> Self {
        Self(places.into_iter().map(|place| Arc { place, weight: 1, interval: None }).collect())
    }
}

impl Mul<Arcs> for u64 {
    type Output = Arcs;

    fn mul(self, mut arcs: Arcs) -> Arcs {
        // A saturated weight is above `MAX_TOKENS`, so building the net refuses it.
        arcs.0.iter_mut().for_each(|arc| arc.weight = arc.weight.saturating_mul(self));
        arcs
    }
}

impl Mul<Place> for u64 {
    type Output = Arcs;

    fn mul(self, place: Place) -> Arcs {
        self * Arcs::from(place)
    }
}

impl<More: Into<Arcs>> Add<More> for Arcs {
    type Output = Arcs;

    fn add(mut self, more: More) -> Arcs {
        self.0.extend(more.into().0);
        self
    }
}

impl<More: Into<Arcs>> Add<More> for Place {
    type Output = Arcs;

    fn add(self, more: More) -> Arcs {
        Arcs::from(self) + more
    }
}
