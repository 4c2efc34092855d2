//! Replicating a point until its intervals are narrow enough.

use super::measured::Measured;
use crate::experiment::study::Point;
use crate::table::Value;
use crate::table::value::quoted;

/// Equal values say nothing of a rare other one. After so many, its chance is below 1% with 95% confidence.
pub(crate) const ENOUGH_EQUAL: u64 = 300;
/// A figure that none of so many replications has defined is given up on.
const ENOUGH_UNDEFINED: u64 = 100;

/// How a point's estimate stands to a target.
#[derive(Clone, Copy)]
pub(crate) enum Precision {
    Met,
    Wide,
    /// All values are equal, with whether there are enough of them to stop.
    Equal(bool),
    /// It is NaN or infinite, and more replications are of no use.
    Undefined,
    Absent,
}

/// The widest interval that will do for one figure.
pub(crate) struct Target {
    pub(crate) figure: String,
    half_width: f64,
    is_percent: bool,
}

impl Target {
    pub(crate) fn new(figure: &str, text: &str) -> Result<Self, String> {
        let percent = text.trim().strip_suffix('%');
        match f64::from_text(percent.unwrap_or(text)) {
            Ok(half_width) if half_width > 0.0 && half_width.is_finite() => {
                Ok(Self { figure: figure.to_owned(), half_width, is_percent: percent.is_some() })
            }
            _ => Err(format!(
                "`--precision`: {} is not a half-width above 0, such as `1%` or `0.05`",
                quoted(text)
            )),
        }
    }

    /// `1%` or `0.05`.
    pub(crate) fn width(&self) -> String {
        self.half_width.to_text() + if self.is_percent { "%" } else { "" }
    }

    /// The widest half-width that will do for this mean.
    pub(crate) fn widest(&self, mean: f64) -> f64 {
        self.half_width * if self.is_percent { mean.abs() / 100.0 } else { 1.0 }
    }

    pub(crate) fn check_is_measured(&self, measured: &Measured) -> Result<(), String> {
        measured.find(&self.figure).map(drop).map_err(|cause| format!("`--precision`: {cause}"))
    }

    /// `done` counts the point's replications, failed ones too.
    pub(crate) fn state(&self, point: &Point, done: u64) -> Precision {
        let Ok(estimate) = point.estimate(&self.figure) else { return Precision::Absent };
        match estimate.half_width() {
            Some(0.0) => Precision::Equal(estimate.n() >= ENOUGH_EQUAL),
            Some(half_width) if half_width <= self.widest(estimate.mean()) => Precision::Met,
            None if estimate.mean().is_infinite() || (estimate.n() == 0 && done >= ENOUGH_UNDEFINED) => {
                Precision::Undefined
            }
            _ => Precision::Wide,
        }
    }

    /// What to say of a point that ends so.
    pub(crate) fn note(&self, state: Precision, point: &Point, done: u64) -> Option<String> {
        let (figure, estimate) = (&self.figure, point.estimate(&self.figure));
        Some(match (state, estimate) {
            (Precision::Met, _) => return None,
            (_, Err(_)) => {
                return (point.replications > 0).then(|| format!("there is no `{figure}` to make precise"));
            }
            (Precision::Equal(_), Ok(all)) => {
                format!(
                    "all {} values of `{figure}` were equal, which shows no precision: a rare other may be missing",
                    all.n()
                )
            }
            (_, Ok(none)) if none.n() == 0 => {
                format!(
                    "`{figure}` was not defined (NaN) in any of {done} replications, so it has no precision"
                )
            }
            (Precision::Undefined, _) => format!("`{figure}` is infinite, so it has no precision"),
            _ => format!(
                "`{figure}` is not within {} after {done} replications; raise `--max-replications`",
                self.width()
            ),
        })
    }
}
