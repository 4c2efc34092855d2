//! Finding a point, a value or an estimate by name.

use super::error::ExperimentError;
use super::estimate::Estimate;
use super::{Point, Study};
use crate::experiment::settings::parameters::{find, find_value};
use crate::suggest::did_you_mean;
use crate::table::Value;

impl Study {
    /// The one point that has these values: `study.point(&[("rate", "8"), ("capacity", "unlimited")])`.
    ///
    /// # Errors
    /// If no point has them, or several do.
    pub fn point(&self, values: &[(&str, &str)]) -> Result<&Point, ExperimentError> {
        let read = |&(name, text): &(&str, &str)| find_value(&self.fields, name, text);
        let wanted: Vec<_> =
            values.iter().map(read).collect::<Result<_, _>>().map_err(ExperimentError::usage)?;
        let fits = |point: &&Point| wanted.iter().all(|(field, value)| point.values[*field] == *value);
        match self.points.iter().filter(fits).collect::<Vec<_>>()[..] {
            [point] => Ok(point),
            ref found => {
                Err(ExperimentError::usage(format!("{} points have the values {values:?}", found.len())))
            }
        }
    }

    /// The estimate of a figure at the one [`point`](Self::point) that has these values.
    ///
    /// # Errors
    /// If there is no such point or figure.
    pub fn estimate(&self, values: &[(&str, &str)], figure: &str) -> Result<&Estimate, ExperimentError> {
        self.point(values)?.estimate(figure)
    }
}

impl Point {
    /// The value of one parameter.
    ///
    /// # Errors
    /// If there is no such parameter, or it is not a `T`.
    pub fn get<T: Value>(&self, parameter: &str) -> Result<T, ExperimentError> {
        find(&self.fields, parameter)
            .and_then(|field| T::from_text(&self.values[field]))
            .map_err(ExperimentError::usage)
    }

    /// The estimate of one figure.
    ///
    /// # Errors
    /// If there is none. The error suggests the nearest name.
    pub fn estimate(&self, figure: &str) -> Result<&Estimate, ExperimentError> {
        self.estimates.iter().find(|estimate| estimate.name() == figure).ok_or_else(|| {
            let hint = did_you_mean(figure, self.estimates.iter().map(Estimate::name));
            ExperimentError::usage(format!("the point has no figure `{figure}`{hint}"))
        })
    }
}
