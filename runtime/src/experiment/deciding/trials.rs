//! Runs some replications of some candidates, for a few of their figures.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::journal::Journal;
use crate::experiment::outputs::files::Files;
use crate::experiment::outputs::summary::Summary;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, Prepare, SharedBuilder};
use crate::experiment::plan::measured::{Measured, agree};
use crate::experiment::replication::{Order, Outcome, carry_out};
use crate::experiment::running::pool::{self, Task};
use crate::experiment::running::progress::Progress;
use crate::experiment::running::workers::Workers;
use crate::experiment::settings::Settings;
use crate::experiment::settings::parameters::{Field, label};
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Observation;

/// Beyond so many figures, a replication that the study also needs is run again.
const MOST_KEPT: usize = 1_000_000;

/// What one candidate gave: for each figure, an observation for each replication.
pub(super) type Trial = Vec<Vec<Observation>>;

pub(super) struct Trials<'a, 'f> {
    pub(super) fields: &'a Arc<[Field]>,
    prepare: &'a Prepare,
    workers: Option<&'a Workers>,
    pub(super) settings: &'a Settings,
    files: &'a mut Files<'f>,
    /// The figures, and the flag that names each.
    pub(super) figures: Vec<String>,
    flags: Vec<&'static str>,
    journal: Option<Journal>,
    has_checked_journal: bool,
    has_results: bool,
    pub(super) progress: Option<Progress>,
    pub(super) spent: u64,
    failures: u64,
    pub(super) first_failure: Option<String>,
    /// The values of the candidates that gave no estimates.
    pub(super) ruled_out: BTreeSet<Vec<String>>,
    /// Whole results, if they are wanted.
    pub(super) kept: Option<HashMap<Job, Measured>>,
}

enum Source {
    Journal(Vec<Observation>),
    Run(Outcome),
}

fn all_agree(stored: &[Observation], new: &[Observation]) -> bool {
    stored.iter().zip(new).all(|(a, b)| agree(a.value, b.value))
}

impl<'a, 'f> Trials<'a, 'f> {
    pub(super) fn new(
        fields: &'a Arc<[Field]>,
        prepare: &'a Prepare,
        workers: Option<&'a Workers>,
        settings: &'a Settings,
        files: &'a mut Files<'f>,
    ) -> Self {
        let (figures, flags, journal, has_results, progress, spent, failures, first_failure, kept) =
            Default::default();
        let has_checked_journal = settings.skips_resume_check || settings.machine.is_live();
        Self {
            fields,
            prepare,
            workers,
            settings,
            files,
            figures,
            flags,
            journal,
            has_checked_journal,
            has_results,
            progress,
            spent,
            failures,
            first_failure,
            ruled_out: BTreeSet::new(),
            kept,
        }
    }

    pub(super) fn settings_of(settings: &Settings, candidates: Vec<Vec<String>>) -> Settings {
        let mut settings = settings.clone();
        settings.decisions.chosen = Some(candidates);
        settings
    }

    /// Names the figures, each with its flag, and gives the progress bar.
    pub(super) fn begin(
        &mut self,
        figures: Vec<(&'static str, String)>,
    ) -> Result<&Progress, ExperimentError> {
        (self.flags, self.figures) = figures.into_iter().unzip();
        self.journal = Journal::open(self.settings, &self.figures)?;
        Ok(self.progress.insert(Progress::new(self.settings.shows_progress)))
    }

    /// A replication that fails has missing observations.
    pub(super) fn run(
        &mut self,
        candidates: &[Vec<String>],
        replications: Range<u64>,
    ) -> Result<Vec<Trial>, ExperimentError> {
        let settings = Self::settings_of(self.settings, candidates.to_vec());
        let plan = Plan::new(self.fields, &settings).map_err(ExperimentError::usage)?;
        let progress = self.progress.take().unwrap_or_else(|| Progress::new(false));
        let stored =
            |Job { point, replication }| self.journal.as_ref()?.get(&candidates[point], replication).cloned();
        let jobs = || {
            (0..candidates.len())
                .flat_map(|point| replications.clone().map(move |replication| Job { point, replication }))
        };
        let mut known: HashMap<_, _> = jobs().filter_map(|job| Some((job, stored(job)?))).collect();
        // The first stored replication is run again, to see that the model is the same.
        let checked = jobs()
            .find(|job| !self.has_checked_journal && known.contains_key(job))
            .and_then(|job| known.remove_entry(&job));
        let mut builder = SharedBuilder::default();
        let tasks = jobs().map(|job| {
            if job.replication == replications.start {
                builder = SharedBuilder::default();
            }
            Ok(match known.remove(&job).inspect(|_| progress.skip()) {
                Some(stored) => Task::Done((job, Source::Journal(stored))),
                None => Task::ToDo(Order::plain(job, builder.clone())),
            })
        });
        let (workers, prepare, threads) = (self.workers, self.prepare, settings.thread_count());
        let work =
            |order: Order<'_>| (order.job, Source::Run(carry_out(order, &plan, workers, prepare, &progress)));
        let mut trials = vec![vec![Vec::new(); self.figures.len()]; candidates.len()];
        pool::in_order(tasks, threads, 64 * threads, work, |(job, source)| {
            let observations = match source {
                Source::Journal(observations) => observations,
                Source::Run(outcome) => {
                    self.take(outcome, &plan, checked.as_ref().filter(|it| it.0 == job).map(|it| &it.1[..]))?
                }
            };
            trials[job.point].iter_mut().zip(observations).for_each(|(all, one)| all.push(one));
            self.spent += 1;
            Ok(())
        })?;
        self.progress = Some(progress);
        Ok(trials)
    }

    fn take(
        &mut self,
        outcome: Outcome,
        plan: &Plan<'_>,
        stored: Option<&[Observation]>,
    ) -> Result<Vec<Observation>, ExperimentError> {
        self.files.add_read(&outcome.inputs)?;
        let (job, mut observations) = (outcome.job, vec![Observation::MISSING; self.figures.len()]);
        let is_whole = outcome.measured.is_ok();
        match outcome.measured {
            Ok(measured) => {
                for (at, figure) in self.figures.iter().enumerate() {
                    match measured.find(figure) {
                        Ok(reading) => {
                            observations[at] = Observation { value: reading.value, weight: reading.weight }
                        }
                        // A misspelt figure shows in the first results. Other candidates may rightly lack one.
                        Err(_) if self.has_results => {}
                        Err(cause) => {
                            return Err(ExperimentError::usage(format!("`{}`: {cause}", self.flags[at])));
                        }
                    }
                }
                self.has_results = true;
                let has_room = |kept: &&mut HashMap<_, _>| kept.len() * measured.figures.len() < MOST_KEPT;
                self.kept.as_mut().filter(has_room).map(|kept| kept.insert(job, measured));
            }
            Err(cause) if plan.is_cluster_broken.load(Ordering::Relaxed) => {
                return Err(ExperimentError::other(cause));
            }
            Err(cause) => {
                self.failures += 1;
                self.first_failure.get_or_insert_with(|| {
                    let mut summary = Summary::new(plan.fields, &plan.points, plan.settings);
                    summary.add_failure(job, cause, true);
                    summary.finish().failures[0].to_string()
                });
            }
        }
        match (&mut self.journal, stored) {
            (Some(journal), Some(stored)) if !all_agree(stored, &observations) => {
                Err(ExperimentError::usage(format!(
                    "cannot resume from `{}`: the model or its input has changed; remove the file to start afresh, or use `--resume-unchecked`",
                    journal.path.display()
                )))
            }
            (Some(journal), None) if is_whole => journal
                .append(&plan.points.values(job.point), job.replication, &observations)
                .map(|()| observations)
                .map_err(|cause| ExperimentError::cannot_write(&journal.path, cause)),
            _ => {
                self.has_checked_journal |= stored.is_some();
                Ok(observations)
            }
        }
    }

    /// A comparison's failures are left out, since the study meets them again.
    pub(super) fn notes(self) -> Vec<String> {
        let failed = self.first_failure.filter(|_| !self.settings.decisions.compares()).map(|first| {
            format!(
                "{} replications failed while the best point was sought, and were left out; first, {first}",
                self.failures
            )
        });
        let ruled_out = self.ruled_out.first().map(|values| {
            let name = label(self.fields, values, 0..values.len());
            format!(
                "{} of the candidates could not be ranked, such as {}: most of their replications failed or gave no finite `{}`",
                self.ruled_out.len(), name, self.figures.join("` or `")
            )
        });
        failed.into_iter().chain(ruled_out).collect()
    }
}
