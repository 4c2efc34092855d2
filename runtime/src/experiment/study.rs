//! The results of an experiment.

use std::sync::Arc;
use std::{fmt, io};

use super::parameters::{Field, find};
use super::readable::Readable;
use super::settings::Settings;
use super::{Estimate, ExperimentError};
use crate::suggest::did_you_mean;
use crate::table::{Value, write};

/// The estimates at every point of an experiment. It prints as the readable table.
#[derive(Clone, Debug)]
pub struct Study {
    pub(super) fields: Arc<[Field]>,
    pub(super) settings: Settings,
    pub(super) points: Vec<Point>,
    pub(super) failures: Vec<Failure>,
    pub(super) failure_count: u64,
    /// Whether the CSV has been written.
    pub(super) has_csv: bool,
    pub(super) notes: Vec<String>,
}

/// One value for each parameter, and what the replications measured with them.
#[derive(Clone)]
pub struct Point {
    pub(super) fields: Arc<[Field]>,
    pub(super) values: Vec<String>,
    pub(super) estimates: Vec<Estimate>,
    pub(super) replications: u64,
}

/// A replication that returned an error or panicked.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(super) point: usize,
    pub(super) place: String,
    pub(super) replication: u64,
    pub(super) cause: String,
    pub(super) command: String,
}

impl Study {
    /// False if every replication failed, so that there is nothing to print or write.
    pub(super) fn has_results(&self) -> bool {
        self.failure_count == 0 || self.points.iter().any(|point| point.replications > 0)
    }

    /// Every point, in the order of the CSV.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The one point that has these values: `study.point(&[("rate", "8"), ("capacity", "unlimited")])`.
    ///
    /// # Errors
    /// If no point has them, or several do.
    pub fn point(&self, values: &[(&str, &str)]) -> Result<&Point, ExperimentError> {
        let read = |&(name, text): &(&str, &str)| {
            let field = find(&self.fields, name)?;
            Ok((field, self.fields[field].read(text)?))
        };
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

    /// The replications that failed, or the first 1,000 of them.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// What the modeller should know about the runs, such as messages that were dropped.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// The readable table with every figure, where the study itself prints only the declared metrics.
    pub fn display_all(&self) -> impl fmt::Display {
        Readable { study: self, shows_all: true }
    }

    /// Writes a row for each point and figure: every parameter, then `metric,mean,half_width,n`.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_csv(&self, writer: impl io::Write) -> io::Result<()> {
        use io::Write;

        let mut writer = io::BufWriter::new(writer);
        let names = self.fields.iter().map(|field| field.name);
        writer.write_all(write::line(names.chain(["metric", "mean", "half_width", "n"])).as_bytes())?;
        for point in &self.points {
            let values = write::prefix(&point.values);
            for estimate in &point.estimates {
                let mean = write::number(estimate.mean());
                let (half, n) = (estimate.half_width().to_text(), estimate.n().to_string());
                write!(writer, "{values}{}", write::line([estimate.name(), &mean, &half, &n]))?;
            }
        }
        writer.flush()
    }
}

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Readable { study: self, shows_all: false }.fmt(f)
    }
}

impl Point {
    /// The name and value of every parameter, as the CSV has them.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().zip(&self.values).map(|(field, value)| (field.name, value.as_str()))
    }

    /// The value of one parameter.
    ///
    /// # Errors
    /// If there is no such parameter, or it is not a `T`.
    pub fn get<T: Value>(&self, parameter: &str) -> Result<T, ExperimentError> {
        find(&self.fields, parameter)
            .and_then(|field| T::from_text(&self.values[field]))
            .map_err(ExperimentError::usage)
    }

    /// Every estimate, the metrics first.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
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

    /// How many replications gave results.
    pub fn replications(&self) -> u64 {
        self.replications
    }
}

/// `rate=8 capacity=5`.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> = self.values().map(|(name, value)| format!("{name}={value}")).collect();
        f.write_str(&pairs.join(" "))
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Point")
            .field("values", &self.to_string())
            .field("estimates", &self.estimates)
            .finish()
    }
}

impl Failure {
    /// The index of its point in [`Study::points`].
    pub fn point(&self) -> usize {
        self.point
    }

    /// Its number, counted from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }

    /// The error, or the message and place of the panic.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// The shell command that repeats it alone.
    pub fn command(&self) -> &str {
        &self.command
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed: {}\n  repeat it with: {}", self.place, self.cause, self.command)
    }
}
