//! Shares a budget among the search, the selection and the winner's own estimate.

use super::ranking::Goal;
use super::search::Search;
use super::selection::{Candidate, FIRST_REPLICATIONS, select};
use super::space::Space;
use super::trials::Trials;
use crate::experiment::settings::Settings;
use crate::experiment::settings::decisions::DEFAULT_BUDGET;
use crate::experiment::study::Point;
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::findings::Optimum;
use crate::table::Value;

/// The replications of the choice are numbered from here, far from those of any study.
const FIRST_OF_THE_CHOICE: u64 = 1 << 40;
const LEAST_FOR_EACH: u64 = 5;
const LEAST_FOR_A_SEARCH: u64 = 200;

/// Numbers of replications.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    search: u64,
    selection: u64,
    estimate: u64,
}

impl Shares {
    pub(super) fn new(settings: &Settings, space: &Space) -> Result<Self, String> {
        let (budget, size) = (settings.decisions.budget.unwrap_or(DEFAULT_BUDGET), space.size());
        let estimate = settings.replications.unwrap_or((budget / 20).clamp(10, 1000));
        let (rest, least) = (
            budget.saturating_sub(estimate),
            ((size * LEAST_FOR_EACH as f64) as u64).min(LEAST_FOR_A_SEARCH),
        );
        if size < 2.0 {
            return Err(
                "there is only one candidate to choose from; give others with `--set` or `--scenarios`"
                    .into(),
            );
        } else if rest < least {
            return Err(format!(
                "a `--budget` of {budget} is too small: {} candidates need at least {least} replications, and the winner's estimate takes {estimate} more",
                size.to_text()
            ));
        }
        // A selection needs room for a second round. Showing that a finalist is feasible takes more than ranking it.
        let search = match size * (2 * FIRST_REPLICATIONS) as f64 <= rest as f64 || rest < LEAST_FOR_A_SEARCH
        {
            true => 0,
            false if settings.decisions.constraints.is_empty() => rest * 4 / 5,
            false => rest * 3 / 5,
        };
        Ok(Self { search, selection: rest - search, estimate })
    }
}

/// Finds the best point, and makes it the study's only one.
pub(super) fn run(
    space: &Space,
    shares: Shares,
    trials: &mut Trials<'_, '_>,
    study: &mut Settings,
) -> Result<Optimum, ExperimentError> {
    let objective = study.decisions.objective.clone().expect("there are shares only for an objective");
    let goal =
        Goal { objective, constraints: study.decisions.read_constraints().map_err(ExperimentError::usage)? };
    let bounded = goal.constraints.iter().map(|constraint| ("--subject-to", constraint.figure.clone()));
    let figures = [(goal.objective.flag(), goal.objective.figure.clone())].into_iter().chain(bounded);
    trials.begin(figures.collect())?.expect(shares.search + shares.selection);

    let (mut next, mut stages) = (FIRST_OF_THE_CHOICE, Vec::new());
    let (finalists, tried) = if shares.search == 0 {
        (Vec::from_iter((0..space.points.len()).map(|point| space.points.values(point))), space.points.len())
    } else {
        let mut search = Search::new(space, &goal, trials);
        stages = search.run(shares.search, &mut next, trials)?;
        let count =
            (shares.selection / FIRST_REPLICATIONS).min(if goal.constraints.is_empty() { 5 } else { 8 });
        let finalists = search.finalists(count as usize, shares.selection / count);
        (finalists.iter().map(|place| space.points.at(place)).collect(), search.tried.len())
    };
    let (selected_from, budget) = (finalists.len(), shares.search + shares.selection - trials.spent);
    let left = if finalists.is_empty() {
        Vec::new()
    } else {
        select(finalists, &goal, (budget, next), trials, &mut stages)?
    };
    let Some((winner, rivals)) = left.split_first() else {
        let figures = trials.figures.join("`, `");
        let cause =
            trials.first_failure.as_ref().map(|failure| format!("; first, {failure}")).unwrap_or_default();
        return Err(ExperimentError::other(format!(
            "no candidate gave a finite `{figures}` in at least half of its replications{cause}"
        )));
    };
    let point = |rival: &Candidate| {
        let mut estimates = rival.estimates.clone();
        estimates
            .iter_mut()
            .zip(&trials.figures)
            .for_each(|(estimate, name)| estimate.name = name.as_str().into());
        estimates[0].difference = Some(Box::new(rival.difference(winner)));
        let (fields, values, replications) = (trials.fields.clone(), rival.values.clone(), estimates[0].n());
        Point { fields, values, estimates, replications, is_compared: true }
    };
    let optimum = Optimum {
        feasibility: winner.feasibility,
        rivals: rivals.iter().map(point).collect(),
        candidates: space.size(),
        tried,
        selected_from,
        spent: trials.spent,
        varied: space.varied_fields(),
        stages,
    };
    study.decisions.chosen = Some(vec![winner.values.clone()]);
    (study.replications, study.precision, study.max_replications) = (Some(shares.estimate), Vec::new(), None);
    // A program that reads the CSV would take its rows for those of a solution.
    study.csv.take_if(|_| !optimum.is_feasible());
    Ok(optimum)
}
