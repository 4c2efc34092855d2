//! The few replications of which a report shows more than figures.

use std::cmp::Reverse;

use super::courses::{CourseRecorder, Courses};
use super::html::spread;
use super::recording::{Recording, RunRecorder};
use crate::Time;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::settings::Settings;
use crate::kernel::{Kernel, Model};
use crate::stats::{Histogram, Results};

const MOST_POINTS: usize = 5;
/// Of the replayed point, whose queues are plotted over time.
const MOST_REPLICATIONS: usize = 20;

/// What is kept of a replication.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Keep {
    curves: bool,
    courses: bool,
    replay: bool,
}

/// The first replications of a few points, spread over the study, and more of the one that is replayed.
pub(crate) struct SampleChoice {
    curves: Vec<Job>,
    /// The first is replayed.
    courses: Vec<Job>,
}

impl SampleChoice {
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let firsts: Vec<_> = (0..plan.points.len()).filter_map(|point| plan.jobs(point).next()).collect();
        let replayed = firsts.iter().min_by_key(|job| Reverse(plan.defaults_at(job.point)));
        Self {
            curves: spread(firsts.len(), MOST_POINTS).map(|index| firsts[index]).collect(),
            courses: replayed
                .into_iter()
                .flat_map(|job| plan.jobs(job.point))
                .take(MOST_REPLICATIONS)
                .collect(),
        }
    }

    pub(crate) fn keep(&self, job: Job) -> Option<Keep> {
        let replay = self.courses.first() == Some(&job);
        let keep = Keep {
            curves: replay || self.curves.contains(&job),
            courses: self.courses.contains(&job),
            replay,
        };
        Some(keep).filter(|keep| *keep != Keep::default())
    }
}

/// Follows a replication as far as a report needs that.
pub(crate) struct Watch(Option<CourseRecorder>, Option<RunRecorder>);

/// What a [`Watch`] has seen.
#[derive(Default)]
pub(crate) struct Seen(Option<Courses>, Option<Recording>);

impl Watch {
    pub(crate) fn new(model: &Model, keep: Keep, settings: &Settings) -> Self {
        let courses = keep.courses.then(|| CourseRecorder::new(model, settings.until)).flatten();
        Self(courses, keep.replay.then(|| RunRecorder::new(model, settings.report_from)))
    }

    pub(crate) fn finish(self, cx: &Kernel) -> Seen {
        Seen(self.0.map(|courses| courses.finish(cx.now())), self.1.map(|recording| recording.finish(cx)))
    }
}

/// What a report shows of one replication.
pub(crate) struct SampleRun {
    pub(super) job: Job,
    pub(super) end: Time,
    pub(super) has_curves: bool,
    pub(super) series: Vec<(String, Vec<(Time, f64)>)>,
    pub(super) histograms: Vec<(String, Histogram)>,
    /// The figures that have periods, each with the length and the labels of those.
    pub(super) periods: Vec<(String, Time, Vec<String>)>,
    pub(super) courses: Option<Courses>,
    pub(super) recording: Option<Recording>,
}

impl SampleRun {
    pub(crate) fn new(job: Job, keep: Keep, results: &Results, Seen(courses, recording): Seen) -> Self {
        Self {
            job,
            end: results.now(),
            has_curves: keep.curves,
            series: results
                .series()
                .filter(|_| keep.curves)
                .map(|(name, points)| (name.to_owned(), points.to_vec()))
                .collect(),
            histograms: results
                .histograms()
                .filter(|_| keep.curves)
                .map(|(name, bins)| (name.to_owned(), bins.clone()))
                .collect(),
            periods: results.periods().to_vec(),
            courses,
            recording,
        }
    }
}
