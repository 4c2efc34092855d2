//! Running one replication.

use super::progress::Progress;
use super::settings::Settings;
use crate::kernel::{Model, Result};
use crate::machine::{Machine, Simulation};
use crate::stats::Results;

/// Builds the model of one point, whose parameters and input it holds.
pub(super) type Builder = dyn Fn(&Model) -> Result<()> + Send + Sync;

/// One replication of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Job {
    pub(super) point: usize,
    pub(super) replication: u64,
}

/// What a study keeps of a replication.
#[derive(Default)]
pub(super) struct Measured {
    pub(super) figures: Vec<Reading>,
    pub(super) notes: Vec<String>,
}

pub(super) struct Reading {
    pub(super) name: String,
    pub(super) value: f64,
    pub(super) is_metric: bool,
}

impl Measured {
    pub(super) fn new(results: &Results, settings: &Settings) -> Self {
        let figures = results.figures().map(|figure| Reading {
            name: figure.name().to_owned(),
            value: figure.value(),
            is_metric: figure.is_metric(),
        });
        let mut notes: Vec<_> = results.notes().map(str::to_owned).collect();
        if results.now() < settings.warm_up && results.measured_time() > 0.0 {
            notes.push("the run ended within the warm-up, so its figures are those of the warm-up".into());
        }
        Self { figures: figures.collect(), notes }
    }
}

/// The seed does not depend on the point, so that points are compared under common random numbers.
pub(super) fn empty_model(settings: &Settings, replication: u64) -> Model {
    Model::with_replication(settings.seed, replication)
}

pub(super) fn run(
    model: Model,
    build: &Builder,
    settings: &Settings,
    progress: &Progress,
) -> Result<Results> {
    build(&model)?;
    if settings.warm_up > 0.0 {
        model.set_warm_up(settings.warm_up);
    }
    let mut machine = Simulation::new(model);
    progress.follow(settings.until, |time| machine.run_until(time))?;
    Ok(machine.finish()?)
}
