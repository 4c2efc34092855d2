//! What makes one candidate better than another.

use std::cmp::Ordering;

use super::trials::Trial;
use crate::experiment::settings::decisions::{Constraint, Objective};
use crate::experiment::study::estimate::Estimate;

/// The figures of a trial are the objective and then those of the constraints.
pub(super) struct Goal {
    pub(super) objective: Objective,
    pub(super) constraints: Vec<Constraint>,
}

/// The less, the better: first by how far it breaks the constraints, and then by the objective.
#[derive(Clone, Copy)]
pub(super) struct Score(f64, f64);

impl Score {
    pub(super) fn order(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.total_cmp(&other.1))
    }
}

impl Goal {
    pub(super) fn score(&self, means: &[f64]) -> Score {
        let excess =
            |(constraint, &mean): (&Constraint, &f64)| constraint.excess(mean).max(0.0) / constraint.scale();
        Score(
            self.constraints.iter().zip(&means[1..]).map(excess).fold(0.0, |sum, one| sum + one),
            self.objective.sign() * means[0],
        )
    }
}

/// `None` if a figure is infinite, or is missing from most replications, which rules the candidate out.
pub(super) fn estimates(trial: &Trial) -> Option<Vec<Estimate>> {
    let estimate = |all: &Vec<_>| {
        Some(Estimate::of(all.iter().copied()))
            .filter(|it| it.mean().is_finite() && 2 * it.n() >= all.len() as u64)
    };
    trial.iter().map(estimate).collect()
}

pub(super) fn means(estimates: &[Estimate]) -> Vec<f64> {
    estimates.iter().map(Estimate::mean).collect()
}
