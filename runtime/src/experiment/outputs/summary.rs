//! Gathers replications into a study.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::{Measured, Reading};
use crate::experiment::plan::points::Points;
use crate::experiment::plan::sweep;
use crate::experiment::settings::Settings;
use crate::experiment::settings::parameters::Field;
use crate::experiment::study::estimate::{Estimate, Observation};
use crate::experiment::study::{Failure, Point, Study};
use crate::table::Value;

const MOST_FAILURES: usize = 1000;
/// A study with more keeps none of its replications' values, unless it compares them.
const MOST_VALUES: usize = 1_000_000;
const MOST_KINDS_OF_NOTE: usize = 8;

/// Takes replications in a fixed order, so that even rounding does not depend on the threads.
pub(crate) struct Summary {
    study: Study,
    /// Points share the names of their figures.
    names: HashSet<Arc<str>>,
    notes: Vec<Note>,
    other_notes: u64,
    values: usize,
}

/// The first of the notes that differ only in their numbers.
struct Note {
    kind: String,
    text: String,
    others: u64,
}

impl Summary {
    pub(crate) fn new(fields: &Arc<[Field]>, points: &Points, settings: &Settings) -> Self {
        let point = |at| Point {
            fields: fields.clone(),
            values: points.values(at),
            estimates: Vec::new(),
            replications: 0,
            is_compared: false,
        };
        let study = Study {
            fields: fields.clone(),
            settings: settings.clone(),
            points: (0..points.len()).map(point).collect(),
            failures: Vec::new(),
            failure_count: 0,
            has_csv: false,
            notes: Vec::new(),
            comparisons: 0,
            found: Default::default(),
        };
        Self { study, names: HashSet::new(), notes: Vec::new(), other_notes: 0, values: 0 }
    }

    pub(crate) fn point(&self, index: usize) -> &Point {
        &self.study.points[index]
    }

    pub(crate) fn add(&mut self, job: Job, measured: Measured) {
        let had_room = self.has_room();
        self.values = self.values.saturating_add(measured.figures.len());
        let replication = self.has_room().then_some(job.replication);
        if had_room && !self.has_room() {
            self.study.points.iter_mut().flat_map(|point| &mut point.estimates).for_each(|it| it.kept = None);
        }
        let point = &mut self.study.points[job.point];
        point.replications += 1;
        // Most replications have the figures of the one before, in the same order.
        let pairs = point.estimates.iter_mut().zip(&measured.figures);
        let agreeing = pairs.take_while(|(estimate, reading)| estimate.name() == reading.name);
        let added = agreeing.map(|(estimate, reading)| add_to(estimate, reading, replication)).count();
        if added < measured.figures.len() {
            self.add_by_name(job.point, &measured.figures[added..], replication);
        }
        measured.notes.iter().for_each(|note| self.add_note(job, note));
    }

    fn has_room(&self) -> bool {
        self.values <= MOST_VALUES || self.study.settings.decisions.compares()
    }

    fn add_by_name(&mut self, point: usize, readings: &[Reading], replication: Option<u64>) {
        let estimates = &mut self.study.points[point].estimates;
        let known: HashMap<_, _> =
            estimates.iter().enumerate().map(|(at, one)| (one.name.clone(), at)).collect();
        for reading @ Reading { name, is_metric, .. } in readings {
            let at = known.get(name.as_str()).copied().unwrap_or_else(|| {
                let name = self.names.get(name.as_str()).cloned().unwrap_or_else(|| name.as_str().into());
                self.names.insert(name.clone());
                estimates.push(Estimate::new(name, *is_metric));
                estimates.len() - 1
            });
            add_to(&mut estimates[at], reading, replication);
        }
    }

    pub(crate) fn add_note(&mut self, job: Job, text: &str) {
        self.note(text, |summary| format!("{}: {text}", summary.place(job)));
    }

    pub(crate) fn add_note_on_point(&mut self, point: usize, text: &str) {
        self.note(text, |summary| match summary.point(point) {
            point if point.values.is_empty() => text.to_owned(),
            point => format!("{point}: {text}"),
        });
    }

    fn note(&mut self, text: &str, with_place: impl FnOnce(&Self) -> String) {
        let kind = text.replace(|letter: char| letter.is_ascii_digit() || letter == '.', "");
        if let Some(note) = self.notes.iter_mut().find(|note| note.kind == kind) {
            note.others += 1;
        } else if self.notes.len() < MOST_KINDS_OF_NOTE {
            self.notes.push(Note { kind, text: with_place(self), others: 0 });
        } else {
            self.other_notes += 1;
        }
    }

    /// A failure of the cluster is no fault of the replication, which would not repeat it.
    pub(crate) fn add_failure(&mut self, job: Job, cause: String, can_repeat: bool) {
        self.study.failure_count += 1;
        if self.study.failures.len() < MOST_FAILURES {
            let (Job { point, replication }, place) = (job, self.place(job));
            let command = if can_repeat { self.command(job) } else { String::new() };
            self.study.failures.push(Failure { point, place, replication, cause, command });
        }
    }

    fn place(&self, Job { point, replication }: Job) -> String {
        match &self.study.points[point] {
            point if point.values.is_empty() => format!("replication {replication}"),
            point => format!("replication {replication} of {point}"),
        }
    }

    /// Spells out every setting, since the program may have defaults of its own.
    fn command(&self, job: Job) -> String {
        let settings = &self.study.settings;
        let mut words = vec![settings.program.clone()];
        words.extend_from_slice(&settings.subcommand);
        for (name, value) in self.study.points[job.point].values() {
            words.extend(["--set".into(), format!("{name}={}", sweep::item(value))]);
        }
        let flags = [
            ("until", settings.until.to_text()),
            ("warm-up", settings.warm_up.to_text()),
            ("seed", settings.seed.to_text()),
            ("only-replication", settings.decisions.drawn_as(job.point, job.replication).to_text()),
        ];
        let replay = settings.replay.iter().flat_map(|path| {
            [("replay", path.to_text())]
                .into_iter()
                .chain(settings.distribution.workers.map(|count| ("workers", count.to_text())))
        });
        let branch = settings.decisions.branch_at.map(|time| ("branch-at", time.to_text()));
        let flags = settings.machine_flags().into_iter().chain(replay).chain(branch).chain(flags);
        let heeded = flags.filter(|(flag, _)| settings.machine.uses_flag(flag));
        words.extend(heeded.flat_map(|(flag, value)| [format!("--{flag}"), value]));
        words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn finish(mut self) -> Study {
        self.study.points.iter_mut().for_each(|point| point.estimates.sort_by_key(|one| !one.is_metric));
        self.study.notes.extend(self.notes.into_iter().map(|Note { text, others, .. }| match others {
            0 => text,
            _ => format!("{text} (and {others} more like it)"),
        }));
        if self.other_notes > 0 {
            self.study.notes.push(format!("{} notes of other kinds are left out", self.other_notes));
        }
        self.study
    }
}

/// The value itself is kept if its replication is given.
fn add_to(estimate: &mut Estimate, &Reading { value, weight, .. }: &Reading, replication: Option<u64>) {
    estimate.add(value, weight);
    if let Some(replication) = replication {
        estimate.kept.get_or_insert_default().push((replication, Observation { value, weight }));
    }
}

pub(crate) fn shell_word(word: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_=+./:,@".contains(letter);
    if word.chars().all(is_safe) { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
