//! Running one replication.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::outputs::files::unless_closed;
use super::outputs::tables;
use super::outputs::trace::Trace;
use super::plan::Plan;
use super::plan::job::{Job, Prepare, SharedBuilder};
use super::plan::measured::Measured;
use super::report::{Keep, SampleRun, Seen, Watch};
use super::running::progress::Progress;
use super::running::workers::Workers;
use super::running::{machines, panics};
use super::settings::Settings;
use super::study::error::ExperimentError;
use crate::files::reads;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Model, Result};
use crate::table::output::Spool;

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

impl Order<'_> {
    /// One of which only the figures are wanted.
    pub(super) fn plain(job: Job, builder: SharedBuilder) -> Self {
        Self { job, builder, trace: None, tables: None, report: None, is_stored: false }
    }
}

/// All that came of a job.
pub(super) struct Outcome {
    pub(super) job: Job,
    pub(super) measured: Result<Measured, String>,
    pub(super) is_stored: bool,
    /// Whether Ctrl-C ended it, so that `--resume` must not take it for whole.
    pub(super) is_cut_short: bool,
    pub(super) tables: Vec<Spool>,
    pub(super) sample: Option<Box<SampleRun>>,
    pub(super) traced: Option<Result<(), ExperimentError>>,
    /// The files that the model read.
    pub(super) inputs: BTreeSet<PathBuf>,
    /// Those about its files, which are no part of its results.
    pub(super) notes: Vec<String>,
}

impl Outcome {
    pub(super) fn new(job: Job, measured: Result<Measured, String>, is_stored: bool) -> Self {
        let (is_cut_short, tables, sample, traced, inputs, notes) = Default::default();
        Self { job, measured, is_stored, is_cut_short, tables, sample, traced, inputs, notes }
    }
}

pub(super) fn carry_out(
    order: Order<'_>,
    plan: &Plan<'_>,
    workers: Option<&Workers>,
    prepare: &Prepare,
    progress: &Progress,
) -> Outcome {
    let (outcome, inputs) = reads::during(|| run(order, plan, workers, prepare, progress));
    Outcome { inputs, is_cut_short: plan.interrupt.has_come(), ..outcome }
}

fn run(
    order: Order<'_>,
    plan: &Plan<'_>,
    workers: Option<&Workers>,
    prepare: &Prepare,
    progress: &Progress,
) -> Outcome {
    let Order { job, builder, is_stored, .. } = order;
    let (settings, values) = (plan.settings, || plan.points.values(job.point));
    let is_quiet = settings.only_replication.is_none();
    let build = builder.get_or_init(|| panics::catch(is_quiet, || prepare(&values())));
    if let Some(workers) = workers {
        let results = workers.run(job, builder.clone(), plan, progress);
        let sample = order
            .report
            .zip(results.as_ref().ok())
            .map(|(keep, results)| Box::new(SampleRun::new(job, keep, results, Seen::default())));
        let measured = results.map(|results| Measured::new(&results, settings));
        return Outcome { sample, ..Outcome::new(job, measured, is_stored) };
    }

    // The seed does not depend on the point, so that points are compared under common random numbers.
    let (branch_at, drawn_as) =
        (settings.decisions.branch_at, settings.decisions.drawn_as(job.point, job.replication));
    let model = Model::with_replication(settings.seed, if branch_at.is_some() { 0 } else { drawn_as });
    let trace = order.trace.map(|path| (path, start_trace(&model, path, settings)));
    let spools = order.tables.map(|folder| tables::attach(&model, folder, &values(), job));
    let (mut tables, mut sample, mut notes) = (Vec::new(), None, Vec::new());
    let measured = panics::catch(is_quiet, || {
        let build = build.as_ref().map_err(String::as_str).inspect_err(|_| progress.skip())?;
        build(&model)?;
        if settings.warm_up > 0.0 && settings.machine.uses_flag("warm-up") {
            model.set_warm_up(settings.warm_up);
        }
        branch_at.into_iter().for_each(|time| model.reseed_at(time, drawn_as));
        if settings.decisions.shuffles_ties {
            model.kernel().shuffle_ties();
        }
        let (watch, mut seen) = (order.report.map(|keep| Watch::new(&model, keep, settings)), None);
        let results = machines::run(model, job, plan, progress, |cx| seen = watch.map(|it| it.finish(cx)))?;
        sample =
            order.report.zip(seen).map(|(keep, seen)| Box::new(SampleRun::new(job, keep, &results, seen)));
        if let Some(spools) = &spools {
            tables = tables::collect(spools, &results)?;
            notes.extend(results.thinned_series().iter().map(|name| {
                format!("the series `{name}` had over 1024 points, so its table has the last of each equal span of time; `model.table` keeps every row")
            }));
        }
        Ok(Measured::new(&results, settings))
    });
    let traced = trace.map(|(path, trace)| {
        let unmatched = trace.iter().flat_map(Trace::unmatched);
        notes.extend(
            unmatched.map(|name| format!("`--trace-actors`: nothing happened to an actor named `{name}`")),
        );
        unless_closed(trace.and_then(Trace::finish))
            .map_err(|cause| ExperimentError::cannot_write(path, cause))
    });
    Outcome { tables, sample, traced, notes, ..Outcome::new(job, measured, is_stored) }
}

fn start_trace(model: &Model, path: &Path, settings: &Settings) -> io::Result<Trace> {
    let trace =
        if path == Path::new("-") { Trace::text(model, io::stdout()) } else { Trace::to_file(model, path)? };
    Ok(trace.between(settings.trace_span.0, settings.trace_span.1).only(&settings.trace_actors))
}
