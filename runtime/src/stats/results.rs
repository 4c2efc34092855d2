//! What a run has measured up to some instant.

use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use super::sealed::Kind;
use super::series::SeriesData;
use super::{Averaged, Counter, Formula, Histogram, Place, Profile, Tally};
use crate::Time;
use crate::suggest::did_you_mean;

/// A copy of a run's statistics, as named figures. It prints as a table.
///
/// A figure that is not defined, such as the mean of no observations, is NaN.
#[derive(Clone, Debug)]
pub struct Results {
    kernel: u32,
    since: Time,
    now: Time,
    figures: Vec<Figure>,
    by_name: HashMap<String, usize>,
    /// Where the metrics are among the figures, in the order in which they were declared.
    metrics: Vec<usize>,
    /// For counters, tallies and levels: the first two figures of each statistic.
    leading: Vec<[Vec<[f64; 2]>; 3]>,
    histograms: Vec<(String, Histogram)>,
    /// The figures that have periods, each with the length and the labels of those.
    periods: Vec<(String, Time, Vec<String>)>,
    series: Vec<(String, Vec<(Time, f64)>)>,
    /// The names of the series that had more points than they keep.
    thinned: Vec<String>,
    notes: Vec<String>,
    has_read_foreign: Flag,
}

/// Atomic, so that results can be shared between threads.
#[derive(Debug, Default)]
struct Flag(AtomicBool);

impl Clone for Flag {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// One named number in the [`Results`].
#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    name: String,
    value: f64,
    is_metric: bool,
    /// What it is a mean over, if replications are pooled by that.
    pub(crate) weight: Option<f64>,
}

impl Figure {
    /// The full name, such as `line2.stay.max`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value; NaN if it is not defined.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether it was declared with [`Model::metric`](crate::Model::metric), as one of the model's answers.
    pub fn is_metric(&self) -> bool {
        self.is_metric
    }
}

/// The results have no figure of that name.
#[derive(Clone, PartialEq, Eq)]
pub struct UnknownFigure(String);

impl fmt::Display for UnknownFigure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for UnknownFigure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for UnknownFigure {}

impl Results {
    pub(super) fn new(kernel: u32, since: Time, now: Time) -> Self {
        let (figures, by_name, metrics, leading, histograms, series) = Default::default();
        let (periods, thinned, notes, has_read_foreign) = Default::default();
        Self {
            kernel,
            since,
            now,
            figures,
            by_name,
            metrics,
            leading,
            histograms,
            periods,
            series,
            thinned,
            notes,
            has_read_foreign,
        }
    }

    /// One with no name can be read only by its handle.
    pub(super) fn add_statistic(
        &mut self,
        kind: Kind,
        name: Option<&str>,
        figures: Vec<(String, f64)>,
        histogram: Option<Histogram>,
    ) {
        let leading = [0, 1].map(|at| figures.get(at).map_or(f64::NAN, |figure| figure.1));
        self.leading.last_mut().into_iter().for_each(|partition| partition[kind as usize].push(leading));
        let Some(name) = name else { return };
        for (suffix, value) in figures {
            self.set(format!("{name}{suffix}"), value, false);
        }
        self.histograms.extend(histogram.map(|histogram| (name.to_owned(), histogram)));
    }

    pub(super) fn pool(&mut self, name: &str, weight: f64) {
        self.by_name.get(name).into_iter().for_each(|&at| self.figures[at].weight = Some(weight));
    }

    pub(super) fn add_periods(&mut self, name: Option<&str>, profile: Option<&Profile>) {
        let Some((name, profile)) = name.zip(profile) else { return };
        let add = |(label, mean, weight)| {
            self.set(format!("{name}[{label}]"), mean, false);
            self.pool(&format!("{name}[{label}]"), weight);
            label
        };
        let labels = profile.periods().map(add).collect();
        self.periods.push((name.to_owned(), profile.length, labels));
    }

    /// Makes a metric of a figure and of its periods, and gives its value.
    fn copy(&mut self, name: &str, source: &str) -> f64 {
        let periods = self.periods.iter().find(|periods| periods.0 == source).cloned();
        let suffixes = periods.iter().flat_map(|periods| &periods.2).map(|label| format!("[{label}]"));
        for suffix in [String::new()].into_iter().chain(suffixes) {
            let (source, name) = (format!("{source}{suffix}"), format!("{name}{suffix}"));
            let value = self
                .get(&source)
                .inspect_err(|error| self.add_note(format!("the metric `{name}` is NaN, for {error}")));
            let weight = self.by_name.get(&source).and_then(|&at| self.figures[at].weight);
            self.set(name.clone(), value.unwrap_or(f64::NAN), true);
            weight.into_iter().for_each(|weight| self.pool(&name, weight));
        }
        self.periods.extend(
            periods.filter(|_| name != source).map(|(_, length, labels)| (name.to_owned(), length, labels)),
        );
        self.get(name).unwrap_or(f64::NAN)
    }

    pub(super) fn add_series(&mut self, name: &str, series: &SeriesData) {
        self.series.push((name.to_owned(), series.points.clone()));
        self.thinned.extend(series.is_thinned().then(|| name.to_owned()));
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn thinned_series(&self) -> &[String] {
        &self.thinned
    }

    /// The figures that have periods, each with the length and the labels of those.
    #[cfg(feature = "experiment")]
    pub(crate) fn periods(&self) -> &[(String, Time, Vec<String>)] {
        &self.periods
    }

    /// The statistics that are added from now on are those of the next partition.
    pub(super) fn open_partition(&mut self) {
        self.leading.push(Default::default());
    }

    pub(crate) fn derive(&mut self, mut derived: Vec<super::Derived>) {
        // Metrics go last, so that they can use every figure.
        derived.sort_by_key(|derived| derived.is_metric);
        derived.iter().for_each(|derived| _ = self.work_out(derived));
    }

    /// Adds one derived figure, and gives its value.
    pub(crate) fn work_out(
        &mut self,
        super::Derived { name, is_metric, yields, formula, .. }: &super::Derived,
    ) -> f64 {
        if let Some(&at) = self.by_name.get(name).filter(|_| *yields) {
            return self.figures[at].value;
        }
        let compute = match formula {
            Formula::Function(compute) => compute,
            Formula::CopyOf(source) => return self.copy(name, source),
        };
        self.has_read_foreign = Flag::default();
        let value = compute(self);
        if *self.has_read_foreign.0.get_mut() {
            self.add_note(format!(
                "`{name}` read a statistic of another model or partition, which is NaN here"
            ));
        }
        self.set(name.clone(), value, *is_metric);
        value
    }

    pub(crate) fn count_dropped(&mut self, dropped: u64) {
        if dropped > 0 {
            self.set("dropped_messages".into(), dropped as f64, false);
            self.add_note(format!("messages to retired actors were dropped: {dropped}"));
        }
    }

    pub(crate) fn add_note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// A figure takes the place of an earlier one of its name.
    pub(crate) fn set(&mut self, name: String, value: f64, is_metric: bool) {
        let figure = Figure { name: name.clone(), value, is_metric, weight: None };
        let at = *self.by_name.entry(name).or_insert(self.figures.len());
        self.metrics.extend(is_metric.then_some(at));
        match self.figures.get_mut(at) {
            Some(earlier) => *earlier = figure,
            None => self.figures.push(figure),
        }
    }

    fn leading(&self, kind: Kind, place: Place) -> [f64; 2] {
        let partition = self.leading.get(place.kernel.wrapping_sub(self.kernel) as usize);
        let found = partition.and_then(|partition| partition[kind as usize].get(place.index as usize));
        self.has_read_foreign.0.fetch_or(found.is_none(), Ordering::Relaxed);
        found.copied().unwrap_or([f64::NAN; 2])
    }

    /// The instant at which the results were read.
    pub fn now(&self) -> Time {
        self.now
    }

    /// How long the statistics have been measuring: the time since the warm-up ended.
    pub fn measured_time(&self) -> Time {
        self.now - self.since
    }

    /// The figure of that name.
    ///
    /// # Errors
    /// If there is none. The error suggests the nearest name.
    pub fn get(&self, name: &str) -> Result<f64, UnknownFigure> {
        self.by_name.get(name).map(|&at| self.figures[at].value).ok_or_else(|| {
            let hint = did_you_mean(name, self.figures.iter().map(Figure::name));
            UnknownFigure(format!("the results have no figure `{name}`{hint}"))
        })
    }

    /// The count of a counter.
    pub fn count(&self, counter: Counter) -> f64 {
        self.leading(Kind::Counter, counter.0)[0]
    }

    /// The count of a counter in a unit of measured time.
    pub fn rate(&self, counter: Counter) -> f64 {
        self.leading(Kind::Counter, counter.0)[1]
    }

    /// How many observations a tally has.
    pub(crate) fn observations(&self, tally: Tally) -> f64 {
        self.leading(Kind::Tally, tally.0)[1]
    }

    /// The mean of a tally, or the time-weighted mean of a level.
    pub fn mean<S: Averaged>(&self, statistic: S) -> f64 {
        self.leading(S::KIND, statistic.place())[0]
    }

    /// Every figure: the metrics first, then the rest, each in the order of registration.
    pub fn figures(&self) -> impl Iterator<Item = &Figure> {
        let metrics = self.metrics.iter().map(|&at| &self.figures[at]);
        metrics.chain(self.figures.iter().filter(|figure| !figure.is_metric))
    }

    /// Every histogram, with the name of its statistic.
    pub fn histograms(&self) -> impl Iterator<Item = (&str, &Histogram)> {
        self.histograms.iter().map(|(name, histogram)| (name.as_str(), histogram))
    }

    /// Every series, with its name. A point is a time and the value from then on.
    pub fn series(&self) -> impl Iterator<Item = (&str, &[(Time, f64)])> {
        self.series.iter().map(|(name, points)| (name.as_str(), points.as_slice()))
    }

    /// What the modeller should know about the run, such as messages that were dropped.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.figures.iter().map(|figure| figure.name.chars().count()).max().unwrap_or(0);
        write!(f, "from time {} to {}", self.since, self.now)?;
        for figure in self.figures() {
            write!(f, "\n  {:width$}  {}", figure.name, readable(figure.value))?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\nnote: {note}"))
    }
}

/// A whole number in full, and any other to five significant digits.
fn readable(value: f64) -> String {
    let magnitude = value.abs().log10().floor();
    match value {
        _ if value.is_nan() => "-".into(),
        _ if value.fract() == 0.0 && magnitude < 15.0 => format!("{value}"),
        _ if (-5.0..15.0).contains(&magnitude) => format!("{value:.*}", (4.0 - magnitude).max(0.0) as usize),
        _ => format!("{value:.4e}"),
    }
}
