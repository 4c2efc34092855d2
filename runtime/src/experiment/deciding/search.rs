//! Narrows many candidates down to a few finalists.
//!
//! The first round runs a Latin hypercube. Each later one runs candidates near those that a surrogate of all results so far
//! rates best, within a radius that shrinks. The candidates of a round share its replications.

use std::collections::BTreeSet;

use rand::RngExt;

use super::ranking::{Goal, Score, estimates, means};
use super::space::{Place, Space, generator};
use super::surrogate::{Datum, Surrogate};
use super::trials::{Trial, Trials};
use crate::experiment::settings::decisions::Constraint;
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::{Estimate, Observation};
use crate::experiment::study::findings::SearchStage;
use crate::random::Generator;

const SHARE_OF_FIRST_ROUND: f64 = 0.27;
/// The candidates of a later round. The first has three times as many.
const ROUND_SIZES: [u64; 2] = [5, 30];
/// The radius of the second round and of the last, with a whole axis as 1.
const RADII: [f64; 2] = [0.15, 0.065];
/// New candidates lie around so many centres.
const CENTRES: usize = 6;
/// A mean is trusted only to this share of its distance from the round's best, so that the fit is closest where it matters.
const DOUBT: f64 = 0.35;
const STEPS_OF_A_DESCENT: usize = 150;
/// A new place may seem to break a noiseless constraint by this share of its spread, since it may lie just on the bound.
const LEEWAY: f64 = 0.03;
const STEPS_OF_ANNEALING: usize = 600;
/// These two are in spreads of the objective: the first temperature, and the cost of breaking a constraint by its own spread.
const HEAT: f64 = 0.06;
const PENALTY: f64 = 3.0;

pub(super) struct Search<'a> {
    space: &'a Space,
    goal: &'a Goal,
    generator: Generator,
    /// Those that gave results, once for each round that had them.
    places: Vec<Place>,
    distances: Vec<Vec<f64>>,
    /// These three have an entry for each figure.
    data: Vec<Vec<Datum>>,
    surrogates: Vec<Surrogate>,
    /// Of one replication near the best candidate.
    deviations: Vec<f64>,
    pub(super) tried: BTreeSet<Place>,
    failed: BTreeSet<Place>,
}

/// The variance of a mean's own error, and of the error that all share.
fn noises(trials: &[&[Observation]]) -> (f64, f64) {
    let variance = |estimate: Estimate| estimate.standard_error().unwrap_or(0.0).powi(2);
    let mean_of =
        |replication: usize| Estimate::of_values(trials.iter().map(|trial| trial[replication].value)).mean();
    let common = Vec::from_iter((0..trials[0].len()).map(mean_of));
    let own = |trial: &&[Observation]| {
        variance(Estimate::of_values(trial.iter().zip(&common).map(|(one, mean)| one.value - mean)))
    };
    (
        trials.iter().map(own).sum::<f64>() / (trials.len() - 1).max(1) as f64,
        variance(Estimate::of_values(common.iter().copied())),
    )
}

impl<'a> Search<'a> {
    pub(super) fn new(space: &'a Space, goal: &'a Goal, trials: &Trials<'_, '_>) -> Self {
        let (figures, generator) = (trials.figures.len(), generator(trials.settings));
        let (places, distances, tried, failed) = Default::default();
        let surrogates = (0..figures).map(|_| Surrogate::default()).collect();
        Self {
            space,
            goal,
            generator,
            places,
            distances,
            data: vec![Vec::new(); figures],
            surrogates,
            deviations: vec![0.0; figures],
            tried,
            failed,
        }
    }

    /// Spends a budget on replications from `next` on, and moves that past them.
    pub(super) fn run(
        &mut self,
        budget: u64,
        next: &mut u64,
        trials: &mut Trials<'_, '_>,
    ) -> Result<Vec<SearchStage>, ExperimentError> {
        let rounds = (6 + self.space.varied_axes().len() as u64).clamp(8, 14).min(budget / 20).max(2);
        let (end, mut stages) = (trials.spent + budget, Vec::new());
        for round in 0..rounds {
            let allowed = match round {
                0 => (budget as f64 * SHARE_OF_FIRST_ROUND) as u64,
                _ => (end - trials.spent) / (rounds - round),
            };
            let places = if self.places.is_empty() {
                self.space.hypercube((allowed / 2).min(3 * ROUND_SIZES[1]) as usize, &mut self.generator)
            } else {
                let radius =
                    RADII[0] * (RADII[1] / RADII[0]).powf((round - 1) as f64 / (rounds - 2).max(1) as f64);
                self.propose((allowed / 3).clamp(ROUND_SIZES[0], ROUND_SIZES[1]) as usize, radius)
            };
            let (values, each) = (
                Vec::from_iter(places.iter().map(|place| self.space.points.at(place))),
                allowed / places.len() as u64,
            );
            let means = self.learn(round as usize, places, trials.run(&values, *next..*next + each)?);
            *next += each;
            let leader = self.ranked(0.0).first().map(|place| self.space.points.at(place));
            stages.extend(leader.map(|leader| SearchStage {
                is_selection: false,
                spent: trials.spent,
                means,
                leader,
            }));
        }
        trials.ruled_out.extend(self.failed.iter().map(|place| self.space.points.at(place)));
        Ok(stages)
    }

    /// Takes in a round, and gives the objective's means.
    fn learn(&mut self, round: usize, places: Vec<Place>, trials: Vec<Trial>) -> Vec<f64> {
        let mut results = Vec::new();
        for (place, trial) in places.into_iter().zip(trials) {
            self.tried.insert(place.clone());
            match estimates(&trial) {
                Some(estimates) => results.push((place, means(&estimates), trial)),
                None => _ = self.failed.insert(place),
            }
        }
        if results.is_empty() {
            return Vec::new();
        }
        results.sort_by(|a, b| self.goal.score(&a.1).order(&self.goal.score(&b.1)));
        for (place, ..) in &results {
            self.places.push(place.clone());
            self.distances.push(self.distances_from(place));
        }
        for (figure, data) in self.data.iter_mut().enumerate() {
            let better_half = Vec::from_iter(
                results[..results.len().div_ceil(2)].iter().map(|result| &result.2[figure][..]),
            );
            let ((own, common_noise), best) = (noises(&better_half), results[0].1[figure]);
            self.deviations[figure] = ((own + common_noise) * better_half[0].len() as f64).sqrt();
            let doubt = if own > 0.0 { DOUBT } else { 0.0 };
            let datum =
                |mean: f64| Datum { mean, noise: own + (doubt * (mean - best)).powi(2), round, common_noise };
            data.extend(results.iter().map(|result| datum(result.1[figure])));
            self.surrogates[figure].fit(data, &self.distances);
        }
        results.iter().map(|result| result.1[0]).collect()
    }

    fn distances_from(&self, place: &[usize]) -> Vec<f64> {
        self.places.iter().map(|other| self.space.distance(place, other)).collect()
    }

    /// With each constraint to be met by `margin` deviations of a replication.
    fn predict(&self, place: &[usize], margin: f64) -> Vec<f64> {
        let distances = self.distances_from(place);
        let mut means = Vec::from_iter(self.surrogates.iter().map(|surrogate| surrogate.predict(&distances)));
        let known = distances.iter().position(|&distance| distance == 0.0);
        for (figure, constraint) in (1..).zip(&self.goal.constraints) {
            let is_exact = self.data[figure].iter().all(|datum| datum.common_noise == 0.0);
            means[figure] = match known {
                Some(at) if is_exact => self.data[figure][at].mean,
                None if is_exact => {
                    means[figure] - constraint.sign() * LEEWAY * self.surrogates[figure].spread
                }
                _ => means[figure] + constraint.sign() * margin * self.deviations[figure],
            };
        }
        means
    }

    fn score(&self, place: &[usize], margin: f64) -> Score {
        self.goal.score(&self.predict(place, margin))
    }

    /// The places that have been run, the best first.
    fn ranked(&self, margin: f64) -> Vec<Place> {
        let mut scored = Vec::from_iter(
            BTreeSet::from_iter(&self.places).into_iter().map(|place| (self.score(place, margin), place)),
        );
        scored.sort_by(|a, b| a.0.order(&b.0));
        scored.into_iter().map(|(_, place)| place.clone()).collect()
    }

    /// The best place that random steps on the surrogate reach.
    fn descend(&mut self, start: &Place, margin: f64) -> Place {
        if !self.goal.constraints.is_empty() {
            return self.anneal(start, margin);
        }
        let mut best = (self.score(start, margin), start.clone());
        for step in 0..STEPS_OF_A_DESCENT {
            let place = self.space.near(&best.1, RADII[1] / f64::from(1 << (step % 5)), &mut self.generator);
            let score = self.score(&place, margin);
            if score.order(&best.0).is_lt() && !self.failed.contains(&place) {
                best = (score, place);
            }
        }
        best.1
    }

    /// The same by simulated annealing. Along the edge of a constraint, every single step is worse or infeasible.
    fn anneal(&mut self, start: &Place, margin: f64) -> Place {
        let (goal, spreads) = (self.goal, Vec::from_iter(self.surrogates.iter().map(|it| it.spread)));
        let energy = |means: &[f64]| {
            let excess = |(at, constraint): (usize, &Constraint)| {
                constraint.excess(means[at + 1]).max(0.0) / spreads[at + 1]
            };
            goal.objective.sign() * means[0] / spreads[0]
                + PENALTY * goal.constraints.iter().enumerate().map(excess).sum::<f64>()
        };
        let means = self.predict(start, margin);
        let (mut best, mut current) = ((goal.score(&means), start.clone()), (energy(&means), start.clone()));
        for step in 0..STEPS_OF_ANNEALING {
            let place =
                self.space.near(&current.1, RADII[1] / f64::from(1 << (step % 5)), &mut self.generator);
            if place == current.1 || self.failed.contains(&place) {
                continue;
            }
            let (means, heat) =
                (self.predict(&place, margin), HEAT * (1.0 - step as f64 / STEPS_OF_ANNEALING as f64));
            if goal.score(&means).order(&best.0).is_lt() {
                best = (goal.score(&means), place.clone());
            }
            if energy(&means) < current.0 - heat * self.generator.random::<f64>().ln() {
                current = (energy(&means), place);
            }
        }
        best.1
    }

    fn propose(&mut self, count: usize, radius: f64) -> Vec<Place> {
        let (ranked, mut centres) = (self.ranked(0.0), Vec::<Place>::new());
        for place in &ranked {
            if centres.len() < CENTRES
                && centres.iter().all(|centre| self.space.distance(centre, place) > radius)
            {
                centres.push(place.clone());
            }
        }
        let mut places = BTreeSet::from([self.descend(&ranked[0], 0.0), ranked[0].clone()]);
        centres[0] = self.descend(&ranked[0], 0.0);
        // The best place lies at the edge of the constraints, so that is tried from both sides.
        for at in (0..count / 3).filter(|_| !self.goal.constraints.is_empty()) {
            let margin = self.generator.random_range(-1.0..0.3);
            places.insert(self.anneal(&centres[at % centres.len()], margin));
        }
        // With more axes, fewer of a place's neighbours are any good.
        let choices = (3 * self.space.varied_axes().len() / 2).clamp(3, 12);
        for _ in 0..10 * count {
            let [a, b] = [(); 2].map(|()| self.generator.random_range(0..centres.len()));
            let near = Vec::from_iter(
                (0..choices).map(|_| self.space.near(&centres[a.min(b)], radius, &mut self.generator)),
            );
            let scored = near
                .into_iter()
                .filter(|place| !self.failed.contains(place))
                .map(|place| (self.score(&place, 0.0), place));
            places.extend(scored.min_by(|a, b| a.0.order(&b.0)).map(|best| best.1));
            if places.len() >= count {
                break;
            }
        }
        places.into_iter().collect()
    }

    /// The best places. Under constraints, each keeps further within them than the one before, so that some can be shown to be
    /// feasible in about `replications` each.
    pub(super) fn finalists(&mut self, count: usize, replications: u64) -> Vec<Place> {
        // Under constraints every second one has been run, since a place that was only predicted may prove infeasible.
        let (mut finalists, is_free) = (Vec::new(), self.goal.constraints.is_empty());
        for rank in 0..count {
            let margin = (rank as f64 - 1.0) * 0.75 / (replications as f64).sqrt();
            let ranked = self.ranked(margin);
            let descended =
                ranked.first().filter(|_| is_free || rank % 2 == 0).map(|best| self.descend(best, margin));
            let next = descended.into_iter().chain(ranked).find(|place| !finalists.contains(place));
            finalists.extend(next);
        }
        self.tried.extend(finalists.iter().cloned());
        finalists
    }
}
