//! Takes the outcomes of a study in order, and passes each to whatever keeps it.

use std::sync::atomic::Ordering;

use super::outputs::files::Files;
use super::outputs::runs::Runs;
use super::outputs::summary::Summary;
use super::outputs::tables::Tables;
use super::plan::Plan;
use super::plan::job::Job;
use super::plan::measured::Measured;
use super::replication::Outcome;
use super::report::SampleRun;
use super::study::Study;
use super::study::error::ExperimentError;

pub(super) struct Recorder<'a> {
    plan: &'a Plan<'a>,
    files: Files<'a>,
    summary: Summary,
    runs: Option<Runs<'a>>,
    tables: Option<Tables<'a>>,
    samples: Vec<SampleRun>,
    has_results: bool,
    /// The replications that Ctrl-C ended, which count only if there is no whole one.
    cut_short: Vec<Outcome>,
    notes: Vec<String>,
    /// Those that do not stop the study.
    errors: Vec<ExperimentError>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(
        plan: &'a Plan<'a>,
        files: Files<'a>,
        runs: Option<Runs<'a>>,
        notes: Vec<String>,
    ) -> Result<Self, ExperimentError> {
        let tables = plan.settings.tables.as_ref().map(|folder| Tables::open(plan, folder)).transpose()?;
        let summary = Summary::new(plan.fields, &plan.points, plan.settings);
        let (samples, has_results, cut_short, errors) = Default::default();
        Ok(Self { plan, files, summary, runs, tables, samples, has_results, cut_short, notes, errors })
    }

    /// The last job whose tables an earlier run has written.
    pub(super) fn last_in_tables(&self) -> Option<Job> {
        self.tables.as_ref()?.last()
    }

    pub(super) fn take(&mut self, mut outcome: Outcome) -> Result<(), ExperimentError> {
        self.files.add_read(&outcome.inputs)?;
        let job = outcome.job;
        if !self.plan.wants(job) {
            return Ok(());
        }
        match outcome.traced.take() {
            Some(Ok(())) if self.plan.least_count() > 1 => {
                self.summary.add_note(job, "the trace is of this replication alone");
            }
            Some(Err(error)) => self.errors.push(error),
            _ => {}
        }
        if outcome.is_cut_short && outcome.measured.is_ok() {
            self.cut_short.push(outcome);
            return self.tables.iter_mut().try_for_each(Tables::save_last_checkpoint);
        }
        self.keep(outcome)
    }

    fn keep(&mut self, outcome: Outcome) -> Result<(), ExperimentError> {
        let Outcome { job, measured, is_stored, is_cut_short, tables, sample, notes, .. } = outcome;
        notes.iter().for_each(|note| self.summary.add_note(job, note));
        match measured {
            Ok(measured) => {
                self.check_targets(job, &measured)?;
                self.samples.extend(sample.map(|sample| *sample));
                let kept = self
                    .runs
                    .iter_mut()
                    .filter(|_| !is_stored && !is_cut_short)
                    .try_for_each(|runs| runs.append(job, &measured));
                self.summary.add(job, measured);
                kept?;
                self.tables.as_mut().map_or(Ok(()), |folder| folder.append(job, tables, &self.files))?;
            }
            Err(cause) => {
                self.summary.add_failure(job, cause, !self.plan.is_cluster_broken.load(Ordering::Relaxed));
                self.tables.iter_mut().try_for_each(Tables::save_last_checkpoint)?;
            }
        }
        for note in self.plan.review(job, self.summary.point(job.point)) {
            self.summary.add_note_on_point(job.point, &note);
        }
        Ok(())
    }

    /// A misspelt figure shows in the first results. Other points may rightly lack one.
    fn check_targets(&mut self, job: Job, measured: &Measured) -> Result<(), ExperimentError> {
        if std::mem::replace(&mut self.has_results, true) || job.point > 0 {
            return Ok(());
        }
        if let Some(objective) = &self.plan.settings.decisions.objective {
            let refuse = |cause| ExperimentError::usage(format!("`{}`: {cause}", objective.flag()));
            measured.find(&objective.figure).map_err(refuse)?;
        }
        self.plan
            .targets
            .iter()
            .try_for_each(|target| target.check_is_measured(measured))
            .map_err(ExperimentError::usage)
    }

    pub(super) fn finish(mut self) -> (Study, Vec<SampleRun>, Vec<ExperimentError>) {
        let (has_whole, cut_short) = (self.has_results, std::mem::take(&mut self.cut_short));
        if self.plan.interrupt.has_come() {
            self.notes.push(match (has_whole, cut_short.len()) {
                (true, 0) => "Ctrl-C ended the study, and these are the results up to then".into(),
                (true, count) => format!("Ctrl-C ended the study, and replications that it cut short are left out: {count}"),
                (false, _) => "Ctrl-C ended the study before any replication was whole, and these are the results up to then".into(),
            });
        }
        for outcome in cut_short.into_iter().filter(|_| !has_whole) {
            let kept = self.keep(outcome);
            self.errors.extend(kept.err());
        }
        self.errors.extend(self.tables.and_then(|mut tables| tables.save_last_checkpoint().err()));
        self.errors.extend(self.runs.and_then(|runs| runs.finish().err()));
        let mut study = self.summary.finish();
        if let Some((index, count @ 2..)) = self.plan.settings.shard {
            study.notes.push(format!("these are the results of shard {index} of {count} alone"));
        }
        study.notes.append(&mut self.notes);
        (study, self.samples, self.errors)
    }

    /// Gives the error that stopped the study the results up to it.
    pub(super) fn abandon(mut self, error: ExperimentError) -> ExperimentError {
        if error.is_usage() {
            return error;
        }
        let mut study = self.summary.finish();
        study.notes.push("the study was stopped by an error, so these results are not complete".into());
        self.errors.push(error);
        ExperimentError::of(study, &self.errors)
    }
}
