//! The few replications of which a report shows more than figures.

use std::cmp::Reverse;

use super::html::spread;
use super::recording::Recording;
use crate::Time;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::stats::{Histogram, Results};

const MOST_POINTS: usize = 5;

/// What is kept of a replication.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keep {
    Curves,
    CurvesAndReplay,
}

/// The first replications of a few points, spread over the study.
pub(crate) struct SampleChoice {
    curves: Vec<Job>,
    replay: Option<Job>,
}

impl SampleChoice {
    pub(crate) fn new(plan: &Plan<'_>) -> Self {
        let firsts: Vec<_> = (0..plan.points.len()).filter_map(|point| plan.jobs(point).next()).collect();
        Self {
            curves: spread(firsts.len(), MOST_POINTS).map(|index| firsts[index]).collect(),
            replay: firsts.into_iter().min_by_key(|job| Reverse(plan.defaults_at(job.point))),
        }
    }

    pub(crate) fn keep(&self, job: Job) -> Option<Keep> {
        let replay = (self.replay == Some(job)).then_some(Keep::CurvesAndReplay);
        replay.or(self.curves.contains(&job).then_some(Keep::Curves))
    }
}

/// What a report shows of one replication.
pub(crate) struct SampleRun {
    pub(super) job: Job,
    pub(super) end: Time,
    pub(super) series: Vec<(String, Vec<(Time, f64)>)>,
    pub(super) histograms: Vec<(String, Histogram)>,
    pub(super) recording: Option<Recording>,
}

impl SampleRun {
    pub(crate) fn new(job: Job, results: &Results, recording: Option<Recording>) -> Self {
        Self {
            job,
            end: results.now(),
            series: results.series().map(|(name, points)| (name.to_owned(), points.to_vec())).collect(),
            histograms: results.histograms().map(|(name, bins)| (name.to_owned(), bins.clone())).collect(),
            recording,
        }
    }
}
