//! The figures of one replication.

use crate::experiment::settings::Settings;
use crate::stats::Results;
use crate::suggest::did_you_mean;
use crate::table::value::quoted;

/// What a study keeps of a replication.
#[derive(Default)]
pub(crate) struct Measured {
    pub(crate) figures: Vec<Reading>,
    pub(crate) notes: Vec<String>,
}

pub(crate) struct Reading {
    pub(crate) name: String,
    pub(crate) value: f64,
    pub(crate) is_metric: bool,
    /// What it is a mean over, if replications are pooled by that.
    pub(crate) weight: Option<f64>,
}

/// Whether a figure that was run again is the one that was stored, within nine digits.
pub(crate) fn agree(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= 1e-9 * a.abs().min(b.abs())
}

impl Measured {
    pub(crate) fn new(results: &Results, settings: &Settings) -> Self {
        // Where only metrics are shown, a real-time run's lateness is shown with them.
        let shows_lateness = settings.machine.is_live() && results.figures().any(|figure| figure.is_metric());
        let figures = results.figures().map(|figure| Reading {
            name: figure.name().to_owned(),
            value: figure.value(),
            weight: figure.weight,
            is_metric: figure.is_metric() || (shows_lateness && figure.name().starts_with("real_time.")),
        });
        Self { figures: figures.collect(), notes: results.notes().map(str::to_owned).collect() }
    }

    pub(crate) fn find(&self, figure: &str) -> Result<&Reading, String> {
        self.figures.iter().find(|reading| reading.name == figure).ok_or_else(|| {
            let hint = did_you_mean(figure, self.figures.iter().map(|reading| reading.name.as_str()));
            format!("the model has no figure {}{hint}", quoted(figure))
        })
    }
}
