//! Ranking and selection: rounds of screening under common random numbers (Nelson, Swann, Goldsman and Song, 2001), with
//! checks of feasibility (Andradóttir and Kim, 2010).
//!
//! Each round doubles the replications of those that are left. A candidate goes when a paired Student test shows that a
//! feasible one is better, or that it is infeasible itself. All tests of all rounds share a chance of 5%, by Bonferroni's
//! inequality. So for normal data, the best feasible candidate is among those that are left with 95% confidence.

use super::ranking::{Goal, estimates, means};
use super::trials::{Trial, Trials};
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::findings::{Feasibility, SearchStage};

pub(super) const FIRST_REPLICATIONS: u64 = 10;
const CHANCE: f64 = 0.05;
/// Each candidate is tested against so many of the best. Leaving out other tests can only keep more.
const LEADERS: usize = 5;

pub(super) struct Candidate {
    pub(super) values: Vec<String>,
    trial: Trial,
    pub(super) estimates: Vec<Estimate>,
    pub(super) feasibility: Feasibility,
}

impl Candidate {
    /// Its objective less that of another.
    pub(super) fn difference(&self, other: &Self) -> Estimate {
        Estimate::of_differences(self.trial[0].iter().copied().zip(other.trial[0].iter().copied()))
    }

    fn judge(&mut self, goal: &Goal, chance: f64) {
        let each = goal.constraints.iter().zip(&self.estimates[1..]).map(|(constraint, estimate)| {
            match (constraint.excess(estimate.mean()), estimate.margin(chance).unwrap_or(f64::INFINITY)) {
                (excess, margin) if excess > margin => Feasibility::Excluded,
                (excess, _) if excess > 0.0 => Feasibility::Unlikely,
                (excess, margin) if excess > -margin => Feasibility::Likely,
                _ => Feasibility::Shown,
            }
        });
        self.feasibility = each.max().unwrap_or(Feasibility::Shown);
    }
}

/// Gives those that are left, the winner first; or else the one that is nearest to feasible. It is empty if all failed.
pub(super) fn select(
    candidates: Vec<Vec<String>>,
    goal: &Goal,
    (budget, first): (u64, u64),
    trials: &mut Trials<'_, '_>,
    stages: &mut Vec<SearchStage>,
) -> Result<Vec<Candidate>, ExperimentError> {
    let (count, end) = (candidates.len(), trials.spent + budget);
    let most_rounds = f64::from((budget / FIRST_REPLICATIONS).max(1).ilog2() + 2);
    let chance = CHANCE / most_rounds / ((count - 1) + count * goal.constraints.len()).max(1) as f64;
    let new = |values| Candidate {
        values,
        trial: vec![Vec::new(); trials.figures.len()],
        estimates: Vec::new(),
        feasibility: Feasibility::Likely,
    };
    let (mut left, mut done) = (Vec::from_iter(candidates.into_iter().map(new)), 0);
    loop {
        let wanted = done.max(FIRST_REPLICATIONS);
        let more = wanted.min((end - trials.spent) / left.len() as u64);
        if more == 0 {
            return Ok(left);
        }
        let values = Vec::from_iter(left.iter().map(|candidate| candidate.values.clone()));
        let mut results = trials.run(&values, first + done..first + done + more)?.into_iter();
        done += more;
        left.retain_mut(|candidate| {
            candidate
                .trial
                .iter_mut()
                .zip(results.next().into_iter().flatten())
                .for_each(|(old, new)| old.extend(new));
            let estimates = estimates(&candidate.trial);
            trials.ruled_out.extend(estimates.is_none().then(|| candidate.values.clone()));
            estimates.map(|estimates| candidate.estimates = estimates).is_some()
        });
        left.iter_mut().for_each(|candidate| candidate.judge(goal, chance));
        let score = |candidate: &Candidate| goal.score(&means(&candidate.estimates));
        left.sort_by(|a, b| a.feasibility.cmp(&b.feasibility).then_with(|| score(a).order(&score(b))));
        let Some(leader) = left.first().map(|best| best.values.clone()) else { return Ok(left) };
        stages.push(SearchStage {
            is_selection: true,
            spent: trials.spent,
            means: left.iter().map(|it| it.estimates[0].mean()).collect(),
            leader,
        });

        let is_beaten = |candidate: &Candidate| {
            let leaders = left.iter().take(LEADERS).filter(|leader| leader.feasibility == Feasibility::Shown);
            leaders.map(|leader| candidate.difference(leader)).any(|difference| {
                difference
                    .margin(chance)
                    .is_some_and(|margin| goal.objective.sign() * difference.mean() > margin)
            })
        };
        let stays = |(rank, it): (usize, &Candidate)| {
            rank == 0 || (it.feasibility != Feasibility::Excluded && !is_beaten(it))
        };
        let mut staying = Vec::from_iter(left.iter().enumerate().map(stays)).into_iter();
        left.retain(|_| staying.next() == Some(true));
        if more < wanted
            || matches!(
                &left[..],
                [Candidate { feasibility: Feasibility::Shown | Feasibility::Excluded, .. }]
            )
        {
            return Ok(left);
        }
    }
}
