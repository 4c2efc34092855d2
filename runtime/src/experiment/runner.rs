//! Takes an experiment from its settings to its study.

use std::io::{self, Write};
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

use super::outputs::diagram;
use super::outputs::files::{Files, unless_closed};
use super::outputs::lock::Lock;
use super::outputs::runs::Runs;
use super::outputs::tables::Tables;
use super::plan::Plan;
use super::plan::job::Prepare;
use super::recorder::Recorder;
use super::replication::{Order, Outcome};
use super::report::{SampleChoice, SampleRun};
use super::running::pool;
use super::running::pool::Task;
use super::running::progress::Progress;
use super::running::workers::Workers;
use super::settings::Settings;
use super::settings::parameters::Field;
use super::study::Study;
use super::study::error::ExperimentError;
use super::{deciding, replication, report};
use crate::files;
use crate::kernel::Result;

pub(super) fn run(
    fields: &Arc<[Field]>,
    prepare: &Prepare,
    settings: &Settings,
    out: &mut dyn Write,
) -> Result<Study, ExperimentError> {
    let workers = Workers::join(settings).map_err(ExperimentError::usage)?;
    let quiet = workers.as_ref().filter(|workers| !workers.is_first()).map(|_| settings.without_output());
    let (settings, mut decided) =
        deciding::before(fields, prepare, workers.as_ref(), quiet.as_ref().unwrap_or(settings))?;
    let settings = &settings;
    let plan = Plan::new(fields, settings).map_err(ExperimentError::usage)?;
    let _locks = Lock::take_all(settings)?;
    let mut files = Files::check(&plan)?;
    Tables::check(&plan)?;
    let progress = Progress::new(settings.shows_progress && !settings.prints_trace());
    let spool = || {
        tempfile::Builder::new()
            .suffix(".txt")
            .tempfile()
            .map_err(|cause| ExperimentError::cannot_write("-".as_ref(), cause))
    };
    let mut printed_trace = (settings.prints_trace() && settings.has_own_output).then(spool).transpose()?;
    let trace_path = printed_trace.as_ref().map(|file| file.path().to_owned()).or(settings.trace.clone());
    let rerun = |job| {
        progress.expect(1);
        let order = Order::plain(job, Arc::default());
        pool::on_own_thread(|| {
            replication::carry_out(order, &plan, workers.as_ref(), prepare, &progress).measured
        })
    };
    let (opened, inputs) = files::reads::during(|| Runs::open(&plan, &rerun));
    files.add_read(&inputs)?;
    let (mut runs, mut stored) = opened.map_err(|error| decided.advise(error))?.unzip();
    let mut notes = runs.as_mut().map(|runs| std::mem::take(&mut runs.notes)).unwrap_or_default();
    if let Some(path) = &settings.diagram {
        notes.extend(diagram::write(path, &plan, prepare)?);
    }
    let chosen = settings.report.as_ref().map(|_| SampleChoice::new(&plan));
    let mut recorder = Recorder::new(&plan, files, runs, notes)?;
    progress.expect(plan.least_count());
    if settings.takes_ctrl_c && settings.machine.is_live() {
        plan.interrupt.listen();
    }

    let jobs = (0..plan.points.len()).flat_map(|point| {
        let builder = Arc::new(OnceLock::new());
        plan.jobs(point).map(move |job| (job, builder.clone()))
    });
    let last_in_tables = recorder.last_in_tables();
    let goes_on = || !plan.interrupt.has_come() && !plan.is_cluster_broken.load(Ordering::Relaxed);
    let tasks = jobs.take_while(|_| goes_on()).enumerate().map(|(place, (job, builder))| {
        progress.expect(plan.is_extra(job).into());
        let found = stored.as_mut().map_or(Ok(None), |stored| stored.take(job))?;
        let trace = trace_path.as_deref().filter(|_| place == 0);
        let tables = settings.tables.as_deref().filter(|_| Some(job) > last_in_tables);
        let report = chosen.as_ref().and_then(|chosen| chosen.keep(job));
        let is_stored = found.is_some();
        Ok(match found.or_else(|| decided.measured.remove(&job)) {
            Some(measured) if trace.is_none() && tables.is_none() && report.is_none() => {
                progress.skip();
                Task::Done(Outcome::new(job, Ok(measured), is_stored))
            }
            _ => Task::ToDo(Order { job, builder, trace, tables, report, is_stored }),
        })
    });
    let most_jobs = if plan.targets.is_empty() { plan.least_count().max(1) } else { u64::MAX };
    let threads = (settings.thread_count() as u64).min(most_jobs) as usize;
    // Results that wait hold their tables open, and under `--precision` may prove needless.
    let lead = threads * if settings.tables.is_none() && plan.targets.is_empty() { 64 } else { 2 };
    let work = |order| replication::carry_out(order, &plan, workers.as_ref(), prepare, &progress);
    let ended = pool::in_order(tasks, threads, lead, work, |outcome| recorder.take(outcome));
    drop(progress);
    let printed = unless_closed(printed_trace.iter_mut().try_for_each(|file| io::copy(file, out).map(drop)));
    match ended.and(printed.map_err(|cause| ExperimentError::cannot_write("-".as_ref(), cause))) {
        Ok(()) => {
            let (mut study, samples, mut errors) = recorder.finish();
            errors.extend(deciding::after(&mut study, decided, prepare));
            conclude(study, &samples, errors, out)
        }
        Err(error) => Err(recorder.abandon(error)),
    }
}

/// Writes the CSV and the report, and makes an error of whatever went wrong on the way.
fn conclude(
    study: Study,
    samples: &[SampleRun],
    mut errors: Vec<ExperimentError>,
    out: &mut dyn Write,
) -> Result<Study, ExperimentError> {
    let mut has_csv = false;
    if let Some(path) = study.settings.csv.as_ref().filter(|_| study.has_results()) {
        let written = match path.to_str() {
            Some("-") => unless_closed(study.write_csv(out)),
            _ => files::replace(path, |file| study.write_csv(file)),
        };
        has_csv = written.is_ok();
        errors.extend(written.err().map(|cause| ExperimentError::cannot_write(path, cause)));
    }
    if let Some(path) = study.settings.report.as_ref().filter(|_| study.has_results()) {
        let written = files::save(path, &report::render(&study, samples));
        errors.extend(written.err().map(|cause| ExperimentError::cannot_write(path, cause)));
    }
    let study = Study { has_csv, ..study };
    if errors.is_empty() && study.failure_count == 0 {
        Ok(study)
    } else {
        Err(ExperimentError::of(study, &errors))
    }
}
