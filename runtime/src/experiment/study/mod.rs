//! The results of an experiment.

// Each file uses only those before it. All but `estimate` also use this file.
pub(super) mod estimate;

pub(super) mod comparison;

pub(super) mod findings;

pub(super) mod readable;

pub(super) mod error;

pub(super) mod lookup;

use std::sync::Arc;
use std::{fmt, io};

use self::estimate::Estimate;
use self::findings::Findings;
use super::settings::Settings;
use super::settings::parameters::{Field, label};
use crate::table::{Value, write};

/// The estimates at every point of an experiment. It prints as the readable table.
#[derive(Clone, Debug)]
pub struct Study {
    pub(crate) fields: Arc<[Field]>,
    pub(crate) settings: Settings,
    pub(crate) points: Vec<Point>,
    pub(crate) failures: Vec<Failure>,
    pub(crate) failure_count: u64,
    /// Whether the CSV has been written.
    pub(crate) has_csv: bool,
    pub(crate) notes: Vec<String>,
    /// How many points have a baseline.
    pub(crate) comparisons: usize,
    pub(crate) found: Findings,
}

/// One value for each parameter, and what the replications measured with them.
#[derive(Clone)]
pub struct Point {
    pub(crate) fields: Arc<[Field]>,
    pub(crate) values: Vec<String>,
    pub(crate) estimates: Vec<Estimate>,
    pub(crate) replications: u64,
    pub(crate) is_compared: bool,
}

/// A replication that returned an error or panicked.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) point: usize,
    pub(crate) place: String,
    pub(crate) replication: u64,
    pub(crate) cause: String,
    pub(crate) command: String,
}

impl Study {
    /// False if every replication failed, so that there is nothing to print or write.
    pub(crate) fn has_results(&self) -> bool {
        self.failure_count == 0 || self.points.iter().any(|point| point.replications > 0)
    }

    /// Every point, in the order of the CSV.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The replications that failed, or the first 1,000 of them.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// What the modeller should know about the runs, such as messages that were dropped.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// Writes a row for each point and figure: every parameter, then `metric,mean,half_width,n`. A study that
    /// [compares](super::Experiment::compare) adds `difference,difference_half_width`.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_csv(&self, writer: impl io::Write) -> io::Result<()> {
        use io::Write;

        let mut writer = io::BufWriter::new(writer);
        let names = self.fields.iter().map(|field| field.name);
        let headings = ["metric", "mean", "half_width", "n", "difference", "difference_half_width"];
        let width = if self.settings.decisions.compares() { 6 } else { 4 };
        writer.write_all(write::line(names.chain(headings.into_iter().take(width))).as_bytes())?;
        for point in &self.points {
            let values = write::prefix(&point.values);
            for estimate in &point.estimates {
                let mean = write::number(estimate.mean());
                let (half, n) = (estimate.half_width().to_text(), estimate.n().to_string());
                let difference = estimate.difference().map(|it| write::number(it.mean())).unwrap_or_default();
                let its_half = estimate.difference().and_then(Estimate::half_width).to_text();
                let cells = [estimate.name(), &mean, &half, &n, &difference, &its_half];
                write!(writer, "{values}{}", write::line(&cells[..width]))?;
            }
        }
        writer.flush()
    }
}

impl Point {
    /// The name and value of every parameter, as the CSV has them.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fields.iter().zip(&self.values).map(|(field, value)| (field.name, value.as_str()))
    }

    /// Every estimate, the metrics first.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    pub(crate) fn find(&self, figure: &str) -> Option<&Estimate> {
        self.estimates.iter().find(|estimate| estimate.name() == figure)
    }

    /// How many replications gave results.
    pub fn replications(&self) -> u64 {
        self.replications
    }
}

/// `rate=8 capacity=5`.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&label(&self.fields, &self.values, 0..self.values.len()))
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

    /// The shell command that repeats it alone; empty if the processes of a cluster failed, and not the model.
    pub fn command(&self) -> &str {
        &self.command
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} failed: {}", self.place, self.cause)?;
        if self.command.is_empty() { Ok(()) } else { write!(f, "\n  repeat it with: {}", self.command) }
    }
}
