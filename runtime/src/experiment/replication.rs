//! Running one replication.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::plan::Plan;
use super::progress::Progress;
use super::report::{Exhibit, Keep, Watch};
use super::runner::Prepare;
use super::settings::Settings;
use super::{ExperimentError, Trace, machines, panics, tables};
use crate::kernel::{Model, Result};
use crate::stats::Results;
use crate::table::output::Spool;

/// Builds the model of one point, whose parameters and input it holds.
pub(super) type Builder = dyn Fn(&Model) -> Result<()> + Send + Sync;

/// Shared by the jobs of a point. The first to run loads the input, and the last one frees it.
pub(super) type SharedBuilder = Arc<OnceLock<Result<Box<Builder>, String>>>;

/// One replication of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Job {
    pub(super) point: usize,
    pub(super) replication: u64,
}

/// A job, with what is to be recorded of it.
pub(super) struct Order<'a> {
    pub(super) job: Job,
    pub(super) builder: SharedBuilder,
    pub(super) trace: Option<&'a Path>,
    pub(super) tables: Option<&'a Path>,
    pub(super) report: Option<Keep>,
    /// Whether a runs file has its figures, so that it only runs for its trace, tables or report.
    pub(super) is_stored: bool,
}

/// All that came of a job.
pub(super) struct Outcome {
    pub(super) job: Job,
    pub(super) measured: Result<Measured, String>,
    pub(super) is_stored: bool,
    /// Whether Ctrl-C ended it, so that `--resume` must not take it for whole.
    pub(super) is_cut_short: bool,
    pub(super) tables: Vec<Spool>,
    pub(super) exhibit: Option<Box<Exhibit>>,
    pub(super) traced: Option<Result<(), ExperimentError>>,
}

impl Outcome {
    pub(super) fn stored(job: Job, measured: Measured) -> Self {
        Self {
            job,
            measured: Ok(measured),
            is_stored: true,
            is_cut_short: false,
            tables: Vec::new(),
            exhibit: None,
            traced: None,
        }
    }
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
        // Where only metrics are shown, a real-time run's lateness is shown with them.
        let shows_lateness = settings.machine.is_live() && results.figures().any(|figure| figure.is_metric());
        let figures = results.figures().map(|figure| Reading {
            name: figure.name().to_owned(),
            value: figure.value(),
            is_metric: figure.is_metric() || (shows_lateness && figure.name().starts_with("real_time.")),
        });
        let mut notes: Vec<_> = results.notes().map(str::to_owned).collect();
        if results.now() < settings.warm_up && results.measured_time() > 0.0 {
            notes.push("the run ended within the warm-up, so its figures are those of the warm-up".into());
        }
        Self { figures: figures.collect(), notes }
    }
}

pub(super) fn carry_out(
    order: Order<'_>,
    plan: &Plan<'_>,
    prepare: &Prepare,
    progress: &Progress,
) -> Outcome {
    let Order { job, builder, is_stored, .. } = order;
    let (settings, values) = (plan.settings, || plan.points.values(job.point));
    let is_quiet = settings.only_replication.is_none();
    let build = builder.get_or_init(|| panics::catch(is_quiet, || prepare(&values())));
    if let Some(workers) = &plan.workers {
        let results = workers.run(job, builder.clone(), plan, progress);
        let exhibit =
            order.report.and(results.as_ref().ok()).map(|results| Box::new(Exhibit::new(job, results, None)));
        let measured = results.map(|results| Measured::new(&results, settings));
        let is_cut_short = plan.interrupt.has_come();
        return Outcome { job, measured, is_stored, is_cut_short, tables: Vec::new(), exhibit, traced: None };
    }

    // The seed does not depend on the point, so that points are compared under common random numbers.
    let model = Model::with_replication(settings.seed, job.replication);
    let trace = order.trace.map(|path| (path, Trace::to_file(&model, path)));
    let spools = order.tables.map(|folder| tables::attach(&model, folder, &values(), job));
    let (mut tables, mut exhibit) = (Vec::new(), None);
    let measured = panics::catch(is_quiet, || {
        let build = build.as_ref().map_err(String::as_str).inspect_err(|_| progress.skip())?;
        build(&model)?;
        if settings.warm_up > 0.0 && settings.machine.heeds("warm-up") {
            model.set_warm_up(settings.warm_up);
        }
        let watch = (order.report == Some(Keep::CurvesAndReplay)).then(|| Watch::new(&model));
        let mut recording = None;
        let results =
            machines::run(model, job, plan, progress, |cx| recording = watch.map(|it| it.finish(cx)))?;
        exhibit = order.report.map(|_| Box::new(Exhibit::new(job, &results, recording)));
        if let Some(spools) = &spools {
            tables = tables::collect(spools, &results)?;
        }
        Ok(Measured::new(&results, settings))
    });
    let traced = trace.map(|(path, trace)| {
        trace.and_then(Trace::finish).map_err(|cause| ExperimentError::cannot_write(path, cause))
    });
    Outcome { job, measured, is_stored, is_cut_short: plan.interrupt.has_come(), tables, exhibit, traced }
}
