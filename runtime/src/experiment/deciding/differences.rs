//! Replicating all points together until their differences from the baseline are precise enough.

use std::collections::HashMap;

use super::trials::Trials;
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::Measured;
use crate::experiment::plan::points::Points;
use crate::experiment::plan::precision::{ENOUGH_EQUAL, Target};
use crate::experiment::settings::Settings;
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Estimate;

const ENDING: &str = ".difference";

/// How many replications it seems to need. One that has no interval gets no more.
fn needed(target: &Target, difference: &Estimate, done: u64) -> f64 {
    match difference.half_width() {
        Some(0.0) => ENOUGH_EQUAL as f64,
        Some(half_width) => done as f64 * (half_width / target.widest(difference.mean())).powi(2),
        None if done == 1 => 2.0,
        None => 0.0,
    }
}

/// Turns the study's targets for differences into a number of replications, and gives those that it ran.
pub(super) fn make_precise(
    points: &Points,
    baselines: &[Option<usize>],
    trials: &mut Trials<'_, '_>,
    study: &mut Settings,
    notes: &mut Vec<String>,
) -> Result<HashMap<Job, Measured>, ExperimentError> {
    let (mut wanted, most) = (study.first_replications(), study.most_replications());
    let targets = study.precision.extract_if(.., |target| target.0.ends_with(ENDING));
    let targets = targets.map(|(name, width)| Target::new(&name[..name.len() - ENDING.len()], &width));
    let targets: Vec<_> = targets.collect::<Result<_, _>>().map_err(ExperimentError::usage)?;
    if targets.is_empty() {
        return Ok(HashMap::new());
    }
    trials.begin(targets.iter().map(|target| ("--precision", target.figure.clone())).collect())?;
    trials.kept = Some(HashMap::new());
    let values = Vec::from_iter((0..points.len()).map(|point| points.values(point)));
    let (mut all, mut done) = (vec![vec![Vec::new(); targets.len()]; values.len()], 0);
    while done < wanted {
        trials.progress.iter().for_each(|progress| progress.expect((wanted - done) * values.len() as u64));
        let new = trials.run(&values, done..wanted)?;
        all.iter_mut().flatten().zip(new.into_iter().flatten()).for_each(|(old, new)| old.extend(new));
        done = wanted;
        for (at, target) in targets.iter().enumerate() {
            let pairs = baselines
                .iter()
                .enumerate()
                .filter_map(|(point, baseline)| Some((&all[point][at], &all[(*baseline)?][at])));
            let differences = pairs.map(|(own, theirs)| {
                Estimate::of_differences(own.iter().copied().zip(theirs.iter().copied()))
            });
            let needed = differences.map(|difference| needed(target, &difference, done)).fold(0.0, f64::max);
            if needed > done as f64 && done == most {
                let (figure, width) = (&target.figure, target.width());
                notes.push(format!("`{figure}{ENDING}` is not within {width} after {done} replications; raise `--max-replications`"));
            }
            wanted = wanted.max((needed.ceil() as u64).min(2 * done).min(most));
        }
    }
    study.replications = Some(done);
    study.max_replications = (!study.precision.is_empty()).then_some(most);
    Ok(trials.kept.take().unwrap_or_default())
}
