//! Replicating a point until its intervals are narrow enough.

use super::measured::Measured;
use crate::experiment::study::Point;
use crate::suggest::did_you_mean;
use crate::table::Value;
use crate::table::value::quoted;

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

    pub(crate) fn check_is_measured(&self, measured: &Measured) -> Result<(), String> {
        let names = || measured.figures.iter().map(|reading| reading.name.as_str());
        if names().any(|name| name == self.figure) {
            return Ok(());
        }
        let hint = did_you_mean(&self.figure, names());
        Err(format!("`--precision`: the model has no figure {}{hint}", quoted(&self.figure)))
    }

    /// `None` if the point has no such figure, so that more replications are of no use.
    pub(crate) fn is_met(&self, point: &Point) -> Option<bool> {
        let estimate = point.estimates.iter().find(|estimate| estimate.name() == self.figure)?;
        let scale = if self.is_percent { estimate.mean().abs() / 100.0 } else { 1.0 };
        Some(estimate.half_width().is_some_and(|half_width| half_width <= self.half_width * scale))
    }
}
