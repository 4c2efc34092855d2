//! Choosing a firing time in an interval.

use crate::Time;
use crate::kernel::Kernel;
use crate::petri::Interval;
use crate::random::RngExt;
use crate::random::rand_distr::Exp1;

/// How a simulation chooses the firing time in an interval. `draw` says it in the macro.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Pick {
    /// Uniformly. With no upper end, the lower end plus an exponential tail of mean 1.
    #[default]
    Uniform,
    /// As early as it may.
    Earliest,
    /// As late as it may, which with no upper end is never.
    Latest,
    /// By a rule of one's own, which gets the two ends and must stay between them.
    With(fn(Time, Time, &Kernel) -> Time),
}

impl Pick {
    /// A time in the interval, drawn from the current actor's stream.
    #[inline]
    pub fn within(self, interval: Interval, kernel: &Kernel) -> Time {
        let (earliest, latest) = (interval.earliest(), interval.latest());
        match self {
            Self::Uniform if earliest == latest => earliest,
            Self::Uniform if latest.is_infinite() => earliest + kernel.sample::<f64, _>(Exp1),
            Self::Uniform => {
                (earliest + (latest - earliest) * kernel.with_rng(RngExt::random::<f64>)).min(latest)
            }
            Self::Earliest => earliest,
            Self::Latest => latest,
            Self::With(rule) => rule(earliest, latest, kernel),
        }
    }
}

/// Gives the closure after `draw` its types.
pub fn pick_with(window: Interval, rule: impl FnOnce(Time, Time) -> Time) -> Time {
    rule(window.earliest(), window.latest())
}
