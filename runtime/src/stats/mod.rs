//! Statistics: what a run measures, and the results that it gives.
//!
//! A statistic is registered by name on the [`Model`](crate::Model), which returns a `Copy` handle. All use
//! bounded memory, and start afresh when the warm-up ends.
//!
//! | Statistic | Fed by | Figures |
//! |---|---|---|
//! | [`Counter`] | `cx.count`, `cx.count_by` | `name` (the count), `name.rate` |
//! | [`Tally`] | `cx.record` | `name` (the mean), `.count`, `.deviation`, `.min`, `.max`, and `.p95` and the like |
//! | [`Level`] | `cx.record`, `cx.adjust` | `name` (the time-weighted mean), `.min`, `.max` |
//! | [`Series`] | `cx.record` | none; see [`Results::series`] |

mod histogram;
mod level;
pub(crate) mod moments;
pub(crate) mod profile;
mod results;
mod series;
mod statistics;
mod tally;

pub use histogram::Histogram;
pub(crate) use profile::Profile;
pub use results::{Figure, Results, UnknownFigure};
pub(crate) use statistics::{Derived, Formula, Statistics};

/// The most partitions of a model. Its kernels have that many numbers in a row, the main one's first.
pub(crate) const MOST_PARTITIONS: u32 = 4096;

/// Where a statistic lives: its model, and its place among those of its kind.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub(crate) kernel: u32,
    pub(crate) index: u32,
}

/// Counts events. Made by [`Model::counter`](crate::Model::counter).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Counter(pub(crate) Place);

/// Summarises observations, such as waiting times. Made by [`Model::tally`](crate::Model::tally).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tally(pub(crate) Place);

/// Follows a value that holds until it is changed, such as the length of a queue. Made by
/// [`Model::level`](crate::Model::level).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Level(pub(crate) Place);

/// Keeps the course of a value over time, in at most 1,024 points: beyond that, the last of each equal
/// span of time. Made by
/// [`Model::series`](crate::Model::series).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Series(pub(crate) Place);

/// A statistic that takes values: a [`Tally`], a [`Level`] or a [`Series`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not record values",
    note = "`record` takes a `Tally`, a `Level` or a `Series`; a `Counter` is fed with `count`"
)]
pub trait Recorder: Copy + sealed::Sealed {}

/// A statistic that has a mean and may have a histogram: a [`Tally`] or a [`Level`].
pub trait Averaged: Recorder {}

/// A statistic that can have figures [by period](crate::Model::by_period): a [`Counter`], a [`Tally`] or a [`Level`].
pub trait Periodic: Copy + sealed::Sealed {}

pub(crate) mod sealed {
    use super::Place;

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
    pub enum Kind {
        Counter,
        Tally,
        Level,
        Series,
    }

    pub trait Sealed {
        const KIND: Kind;
        fn place(self) -> Place;
    }
}

macro_rules! recorders {
    ($($name:ident)*) => {$(
        impl Recorder for $name {}

        impl sealed::Sealed for $name {
            const KIND: sealed::Kind = sealed::Kind::$name;

            #[inline]
            fn place(self) -> Place {
                self.0
            }
        }
    )*};
}

recorders!(Tally Level Series);

impl Averaged for Tally {}
impl Averaged for Level {}

impl Periodic for Counter {}
impl Periodic for Tally {}
impl Periodic for Level {}

impl sealed::Sealed for Counter {
    const KIND: sealed::Kind = sealed::Kind::Counter;

    fn place(self) -> Place {
        self.0
    }
}
