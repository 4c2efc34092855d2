//! Copying and comparing a plain chart with no derive on it.

use std::hash::{Hash, Hasher};

use super::clock::{ChartTimer, Clock};
use super::state::Chart;
use super::table::Tree;
use super::variables::Inner;

/// A type that can be part of a searched state: any that is `Clone`, `Eq` and `Hash`.
#[diagnostic::on_unimplemented(
    message = "a search must copy and compare `{Self}`",
    label = "this has a `{Self}` in its data, variables, io or events",
    note = "a type of your own needs `#[derive(Clone, PartialEq, Eq, Hash)]`; in place of a float, use an integer"
)]
pub trait Comparable: Clone + Eq + Hash {}

#[diagnostic::do_not_recommend]
impl<T: Clone + Eq + Hash> Comparable for T {}

/// Is shown a chart or a sub-chart, its first number and its timers.
pub type TimerVisitor<'a> = dyn FnMut(&'static Tree, usize, &mut [ChartTimer]) + 'a;

/// A plain `chart` whose data and variables are [`Comparable`]. Only `statechart!` implements it.
pub trait Searchable: Chart + Sized {
    #[doc(hidden)]
    fn __copy(&self) -> Self;
    #[doc(hidden)]
    fn __is_same(&self, other: &Self) -> bool;
    #[doc(hidden)]
    fn __digest(&self, hasher: &mut impl Hasher);
    /// Visits its own timers, and then each active sub-chart's, whose clock it resets.
    #[doc(hidden)]
    fn __timers(&mut self, first: usize, visit: &mut TimerVisitor<'_>);
}

/// A tree of variables that can be copied and compared.
pub trait Locals {
    /// Clones it.
    #[must_use]
    fn copy(&self) -> Self;
    /// Compares it.
    fn is_same(&self, other: &Self) -> bool;
    /// Hashes it.
    fn digest(&self, hasher: &mut impl Hasher);
    /// Visits the timers of its sub-charts. `first` gives the first number of each in turn.
    fn timers(&mut self, _first: &mut dyn FnMut() -> usize, _visit: &mut TimerVisitor<'_>) {}
}

impl<T: Comparable> Locals for Option<T> {
    fn copy(&self) -> Self {
        self.clone()
    }

    fn is_same(&self, other: &Self) -> bool {
        self == other
    }

    fn digest(&self, hasher: &mut impl Hasher) {
        self.hash(hasher);
    }
}

impl<C: Searchable> Locals for Inner<C> {
    fn copy(&self) -> Self {
        Self(self.0.as_ref().map(C::__copy), None)
    }

    fn is_same(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.__is_same(b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }

    fn digest(&self, hasher: &mut impl Hasher) {
        self.0.iter().for_each(|chart| chart.__digest(hasher));
    }

    fn timers(&mut self, first: &mut dyn FnMut() -> usize, visit: &mut TimerVisitor<'_>) {
        if let (first, Some(chart)) = (first(), &mut self.0) {
            chart.__clock().into_iter().for_each(|clock| *clock = Clock::ZERO);
            chart.__timers(first, visit);
        }
    }
}

impl<A: Locals, B: Locals> Locals for (A, B) {
    fn copy(&self) -> Self {
        (self.0.copy(), self.1.copy())
    }

    fn is_same(&self, other: &Self) -> bool {
        self.0.is_same(&other.0) && self.1.is_same(&other.1)
    }

    fn digest(&self, hasher: &mut impl Hasher) {
        self.0.digest(hasher);
        self.1.digest(hasher);
    }

    fn timers(&mut self, first: &mut dyn FnMut() -> usize, visit: &mut TimerVisitor<'_>) {
        self.0.timers(first, visit);
        self.1.timers(first, visit);
    }
}
