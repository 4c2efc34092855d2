//! How far a real-time run is behind its clock, and what is done about it.

use std::fmt;
use std::time::Duration;

use crate::Time;
use crate::kernel::{Kernel, Model};
use crate::stats::{Counter, Tally};

pub(crate) const DEFAULT_TOLERANCE: Duration = Duration::from_millis(10);

const BINS: usize = 100;

/// An instant that was handled later than the tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Late {
    /// Its model time.
    pub time: Time,
    /// How long after its due time it began, on the wall clock.
    pub by: Duration,
}

/// What a [`RealTime`](super::RealTime) run does after an instant that was later than the tolerance.
#[derive(Default)]
#[non_exhaustive]
pub enum OnLate {
    /// It only counts it.
    #[default]
    GoOn,
    /// It ends with an error.
    Stop,
    /// It calls this, and goes on if that returns `true`. Made by [`OnLate::ask`].
    Ask(Box<dyn FnMut(Late) -> bool>),
}

impl OnLate {
    /// Calls `goes_on`, and ends the run with an error if that returns `false`.
    pub fn ask(goes_on: impl FnMut(Late) -> bool + 'static) -> Self {
        Self::Ask(Box::new(goes_on))
    }
}

impl fmt::Debug for OnLate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::GoOn => "GoOn",
            Self::Stop => "Stop",
            Self::Ask(_) => "Ask(..)",
        })
    }
}

#[derive(Debug)]
pub(super) struct Lateness {
    tolerance: Duration,
    pub(super) policy: OnLate,
    milliseconds: Tally,
    late: Counter,
}

impl Lateness {
    pub(super) fn new(model: &Model) -> Self {
        let scope = model.nested("real_time");
        let (milliseconds, late) = (scope.tally("lateness_ms"), scope.counter("late"));
        scope.quantiles(milliseconds, [0.5, 0.99]);
        scope.notes(move |_, results| {
            Vec::from_iter(
                (results.count(late) > 0.0)
                    .then(|| "some instants were later than the tolerance; see `real_time.late`".to_owned()),
            )
        });
        let mut lateness = Self { tolerance: DEFAULT_TOLERANCE, policy: OnLate::GoOn, milliseconds, late };
        lateness.set_tolerance(DEFAULT_TOLERANCE, model);
        lateness
    }

    /// The histogram reaches to twice the tolerance, so that it shows both sides of it.
    pub(super) fn set_tolerance(&mut self, tolerance: Duration, model: &Model) {
        self.tolerance = tolerance;
        model.histogram(self.milliseconds, 0.0..(2e3 * tolerance.as_secs_f64()).max(1.0), BINS);
    }

    /// Notes how late the current instant began. Returns the error if that ends the run.
    pub(super) fn note(&mut self, by: Duration, kernel: &Kernel) -> Option<String> {
        kernel.record(self.milliseconds, by.as_secs_f64() * 1e3);
        if by <= self.tolerance {
            return None;
        }
        kernel.count(self.late);
        let goes_on = match &mut self.policy {
            OnLate::GoOn => true,
            OnLate::Stop => false,
            OnLate::Ask(goes_on) => goes_on(Late { time: kernel.now(), by }),
        };
        (!goes_on).then(|| format!("this instant was {by:?} late, and the tolerance is {:?}", self.tolerance))
    }
}
