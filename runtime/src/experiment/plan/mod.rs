//! Which replications a study runs, and in which order.

// Each file uses only those before it.
pub(super) mod job;

pub(super) mod measured;

pub(super) mod axis;

pub(super) mod sweep;

pub(super) mod scenarios;

pub(super) mod points;

pub(super) mod precision;

pub(super) mod interrupt;

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use self::interrupt::Interrupt;
use self::job::Job;
use self::points::Points;
use self::precision::{Precision, Target};
use super::settings::Settings;
use super::settings::file_names::escaped;
use super::settings::parameters::Field;
use super::study::Point;
use crate::table::Value;

/// The jobs come point by point. Under `--precision`, threads may run ahead of the replication at which a
/// point ends. Those results are dropped, so that the study does not depend on the threads.
pub(crate) struct Plan<'a> {
    pub(crate) fields: &'a Arc<[Field]>,
    pub(crate) settings: &'a Settings,
    pub(crate) points: Points,
    pub(crate) targets: Vec<Target>,
    pub(crate) interrupt: Arc<Interrupt>,
    /// Whether the processes could not join or lost one, so that no more replications can run.
    pub(crate) is_cluster_broken: AtomicBool,
    /// The points before this one need no more replications.
    first_open: AtomicUsize,
}

impl<'a> Plan<'a> {
    pub(crate) fn new(fields: &'a Arc<[Field]>, settings: &'a Settings) -> Result<Self, String> {
        settings.check()?;
        let targets = settings.precision.iter().map(|(figure, width)| Target::new(figure, width));
        let targets = targets.collect::<Result<_, _>>()?;
        let (points, interrupt) = (Points::new(fields, settings)?, Arc::default());
        let plan = Self {
            fields,
            settings,
            points,
            targets,
            interrupt,
            is_cluster_broken: false.into(),
            first_open: 0.into(),
        };
        if settings.record.as_ref().or(settings.replay.as_ref()).is_some()
            && (plan.least_count() > 1 || !plan.targets.is_empty())
        {
            return Err(
                "a recording is of one run; give each parameter one value, and ask for one replication"
                    .into(),
            );
        }
        Ok(plan)
    }

    /// The replications that a point may get.
    pub(crate) fn replications(&self) -> RangeInclusive<u64> {
        match self.settings.only_replication {
            Some(only) => only..=only,
            None if self.targets.is_empty() => 0..=self.settings.first_replications() - 1,
            None => 0..=self.settings.most_replications() - 1,
        }
    }

    /// Whether it is one of those that only `--precision` asks for.
    pub(crate) fn is_extra(&self, job: Job) -> bool {
        !self.targets.is_empty() && job.replication >= self.settings.first_replications()
    }

    /// How many jobs this shard is sure to have.
    pub(crate) fn least_count(&self) -> u64 {
        let (index, count) = self.settings.shard.unwrap_or((1, 1));
        let share = |all: u64| all / count + u64::from(index <= all % count);
        let (points, each) = (self.points.len() as u64, self.settings.first_replications());
        match self.settings.only_replication {
            Some(_) => points,
            None if self.targets.is_empty() => share(points * each),
            None => share(points) * each,
        }
    }

    /// The jobs of one point in this shard. Shards take jobs in turn, or under `--precision` whole points.
    pub(crate) fn jobs(&self, point: usize) -> impl Iterator<Item = Job> + Send {
        let (index, count) = self.settings.shard.unwrap_or((1, 1));
        let turns_until_ours = |turn: u64| (index - 1 + count - turn % count) % count;
        let (skipped, step) = match turns_until_ours(point as u64) {
            _ if self.targets.is_empty() => {
                (turns_until_ours(point as u64 * self.settings.first_replications()), count)
            }
            0 => (0, 1),
            _ => (self.settings.most_replications(), 1),
        };
        let (first, last) = self.replications().into_inner();
        (first + skipped..=last)
            .step_by(step as usize)
            .map(move |replication| Job { point, replication })
            .take_while(|&job| self.wants(job))
    }

    /// How many parameters have their default values at a point.
    pub(crate) fn defaults_at(&self, point: usize) -> usize {
        self.fields
            .iter()
            .zip(self.points.values(point))
            .filter(|(field, value)| field.default == *value)
            .count()
    }

    pub(crate) fn wants(&self, job: Job) -> bool {
        job.point >= self.first_open.load(Ordering::Relaxed)
    }

    /// Ends the point if this job was the last that it needs. Gives a note for each target that it missed.
    pub(crate) fn review(&self, job: Job, point: &Point) -> Vec<String> {
        let done = job.replication + 1;
        if self.targets.is_empty() || done < self.settings.first_replications() {
            return Vec::new();
        }
        let states: Vec<_> = self.targets.iter().map(|target| target.state(point, done)).collect();
        let is_open = states.iter().any(|state| matches!(state, Precision::Wide | Precision::Equal(false)));
        if is_open && done < self.settings.most_replications() {
            return Vec::new();
        }
        self.first_open.store(job.point + 1, Ordering::Relaxed);
        self.targets
            .iter()
            .zip(states)
            .filter_map(|(target, state)| target.note(state, point, done))
            .collect()
    }

    /// Every setting that changes results, as `name=value` with spaces between.
    pub(crate) fn description(&self) -> String {
        let settings = self.settings;
        let mut words = vec![
            format!("seed={}", settings.seed),
            format!("until={}", settings.until.to_text()),
            format!("warm-up={}", settings.warm_up.to_text()),
            format!("replications={}", settings.first_replications()),
        ];
        if !self.targets.is_empty() {
            let describe = |target: &Target| format!("{}:{}", escaped(&target.figure), target.width());
            let mut targets: Vec<_> = self.targets.iter().map(describe).collect();
            targets.sort();
            words.push(format!("precision={}", targets.join("+")));
            words.push(format!("max-replications={}", settings.most_replications()));
        }
        words.extend(settings.decisions.branch_at.map(|time| format!("branch-at={}", time.to_text())));
        words.extend(settings.machine_flags().iter().map(|(flag, value)| format!("{flag}={value}")));
        words.push(format!("points={}:{:016x}", self.points.len(), self.points.fingerprint()));
        words.join(" ")
    }

    /// What a recording of this point says of its parameters, if there is one to write or to replay.
    pub(crate) fn recorded_parameters(&self, point: usize) -> Option<String> {
        let pairs = self
            .fields
            .iter()
            .zip(self.points.values(point))
            .map(|(field, value)| format!("{}={value}", field.name));
        let is_wanted =
            (self.settings.record.is_some() || self.settings.replay.is_some()) && !self.fields.is_empty();
        is_wanted.then(|| Vec::from_iter(pairs).join(" "))
    }

    /// The names of the parameters and then these. One that is taken gets a number.
    pub(crate) fn headings(&self, others: &[&str]) -> Vec<String> {
        let mut headings: Vec<_> = self.fields.iter().map(|field| field.name.to_owned()).collect();
        for &other in others {
            let mut choices =
                [other.to_owned()].into_iter().chain((2..).map(|number| format!("{other}_{number}")));
            headings.extend(choices.find(|choice| !headings.contains(choice)));
        }
        headings
    }
}
