//! What a call on a chart comes to.

use core::convert::Infallible;
use core::fmt;

/// The most steps that one call may take at one instant.
pub(super) const MOST_STEPS: usize = 1000;

/// What became of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outcome {
    /// At least one transition took it.
    Handled,
    /// It is kept until the chart no longer defers it.
    Deferred,
    /// No active state wanted it, or the chart has finished.
    Ignored,
}

/// Why a call on a chart failed. `F` is the type after `fails`.
///
/// The chart is left in a legal configuration and can go on, unless its choices alone form an endless loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChartError<F = Infallible> {
    /// `dispatch` came before `start`. Nothing ran.
    NotStarted,
    /// `start` came a second time. Nothing ran.
    AlreadyStarted,
    /// `advance_to` was given a time before the chart's clock. Nothing ran.
    TimeWentBack,
    /// An event could not be raised or deferred, and was dropped. The call still ran to completion.
    QueueFull,
    /// The chart took over 1,000 steps at one instant. It stays where it was then, and what was raised is dropped.
    TooManySteps,
    /// A block failed with this error, the first of the call. The rest of that block was skipped, and the
    /// call still ran to completion.
    Block(F),
    /// An `invariant` did not hold after one of the call's steps. The call still ran to completion.
    Invariant(Invariant),
}

/// One of a chart's invariants. It prints as its condition and its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Invariant(pub(super) &'static &'static str);

impl fmt::Display for Invariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl<F> ChartError<F> {
    /// The block's error, or else this error with no type of the user's in it.
    pub(crate) fn split<G>(self) -> Result<F, ChartError<G>> {
        Err(match self {
            Self::Block(error) => return Ok(error),
            Self::NotStarted => ChartError::NotStarted,
            Self::AlreadyStarted => ChartError::AlreadyStarted,
            Self::TimeWentBack => ChartError::TimeWentBack,
            Self::QueueFull => ChartError::QueueFull,
            Self::Invariant(broken) => ChartError::Invariant(broken),
            Self::TooManySteps => ChartError::TooManySteps,
        })
    }

    pub(super) fn map<G>(self, convert: impl FnOnce(F) -> G) -> ChartError<G> {
        self.split().map_or_else(|other| other, |own| ChartError::Block(convert(own)))
    }
}

impl<F: fmt::Display> fmt::Display for ChartError<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotStarted => f.write_str("the chart has not started; call `start` first"),
            Self::AlreadyStarted => f.write_str("the chart has already started"),
            Self::TimeWentBack => f.write_str("the chart's clock cannot go back"),
            Self::QueueFull => f.write_str(
                "the chart's queue of raised or deferred events is full; enlarge it with `#[queue(n)]`",
            ),
            Self::TooManySteps => write!(
                f,
                "the chart took over {MOST_STEPS} steps at one instant; look for a loop of `always`, choices, \
                 raised events or timers of no length"
            ),
            Self::Block(error) => error.fmt(f),
            Self::Invariant(broken) => write!(f, "the invariant {broken} does not hold"),
        }
    }
}

impl<F: fmt::Debug + fmt::Display> core::error::Error for ChartError<F> {}
