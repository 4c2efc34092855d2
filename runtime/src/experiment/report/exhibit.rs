//! The few replications of which a report shows more than figures.

use std::cmp::Reverse;

use super::html::spread;
use super::watch::Recording;
use crate::Time;
use crate::experiment::plan::Plan;
use crate::experiment::replication::Job;
use crate::stats::{Histogram, Results};

const MOST_POINTS: usize = 5;

/// What is kept of a replication.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::experiment) enum Keep {
    Curves,
    CurvesAndReplay,
}

/// The first replications of a few points, spread over the study.
pub(in crate::experiment) struct Featured {
    curves: Vec<Job>,
    replay: Option<Job>,
}

impl Featured {
    pub(in crate::experiment) fn new(plan: &Plan<'_>) -> Self {
        let firsts: Vec<_> = (0..plan.points.len()).filter_map(|point| plan.jobs(point).next()).collect();
        Self {
            curves: spread(firsts.len(), MOST_POINTS).map(|index| firsts[index]).collect(),
            replay: firsts.into_iter().min_by_key(|job| Reverse(plan.defaults_at(job.point))),
        }
    }

    pub(in crate::experiment) fn keep(&self, job: Job) -> Option<Keep> {
        let replay = (self.replay == Some(job)).then_some(Keep::CurvesAndReplay);
        replay.or(self.curves.contains(&job).then_some(Keep::Curves))
    }
}

/// What a report shows of one replication.
pub(in crate::experiment) struct Exhibit {
    pub(super) job: Job,
    pub(super) end: Time,
    pub(super) series: Vec<(String, Vec<(Time, f64)>)>,
    pub(super) histograms: Vec<(String, Histogram)>,
    pub(super) recording: Option<Recording>,
}

impl Exhibit {
    pub(in crate::experiment) fn new(job: Job, results: &Results, recording: Option<Recording>) -> Self {
        Self {
            job,
            end: results.now(),
            series: results.series().map(|(name, points)| (name.to_owned(), points.to_vec())).collect(),
            histograms: results.histograms().map(|(name, bins)| (name.to_owned(), bins.clone())).collect(),
            recording,
        }
    }
}
