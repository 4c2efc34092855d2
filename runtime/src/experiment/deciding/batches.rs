//! Intervals for one long run, by the method of batch means.
//!
//! The run is made again in slices. The figures stay those of the whole run, and the slices give only their intervals.

use super::slices::{Slicing, is_of_spread};
use crate::experiment::plan::job::Prepare;
use crate::experiment::study::Study;
use crate::experiment::study::estimate::{Estimate, Observation};

/// `None` unless the whole is the sum or the mean of the batches, and at least half of them have the figure.
fn half_width(whole: f64, batches: &[Observation]) -> Option<f64> {
    let estimate =
        Some(Estimate::of(batches.iter().copied())).filter(|it| 2 * it.n() >= batches.len() as u64)?;
    let (half_width, count, rounding) = (estimate.half_width()?, estimate.n() as f64, 1e-9 * whole.abs());
    let values = || batches.iter().map(|batch| batch.value);
    if (whole - count * estimate.mean()).abs() <= rounding {
        Some(count * half_width)
    } else {
        let is_an_end =
            half_width > rounding && (values().all(|it| it <= whole) || values().all(|it| it >= whole));
        ((whole - estimate.mean()).abs() <= half_width + rounding && !is_an_end).then_some(half_width)
    }
}

/// Whether neighbouring batches are more alike than chance allows, by their correlation at lag 1.
fn are_correlated(batches: &[Observation]) -> bool {
    let mean = Estimate::of_values(batches.iter().map(|batch| batch.value)).mean();
    let squares: f64 = batches.iter().map(|batch| (batch.value - mean).powi(2)).sum();
    let products: f64 = batches.windows(2).map(|pair| (pair[0].value - mean) * (pair[1].value - mean)).sum();
    squares > 1e-18 * mean * mean && products / squares > 2.0 / (batches.len() as f64).sqrt()
}

pub(super) fn add(study: &mut Study, count: usize, prepare: &Prepare) {
    let Study { points, settings, notes, found, .. } = study;
    let values = Vec::from_iter(points.iter().map(|point| point.values.clone()));
    let first = |point| settings.decisions.drawn_as(point, settings.only_replication.unwrap_or(0));
    let runs = Vec::from_iter(values.iter().enumerate().map(|(point, values)| (&values[..], first(point))));
    let (mut correlated, mut lacking) = (None, Vec::new());
    Slicing { prepare, settings, count, covers_warm_up: false }.run_all(&runs, |point, slices| {
        // A run that fails has been reported already.
        let Ok(slices) = slices else { return };
        for (at, estimate) in
            points[point].estimates.iter_mut().enumerate().filter(|it| !is_of_spread(it.1.name()))
        {
            let batches = Vec::from_iter(slices.iter().map(|slice| {
                let reading = slice
                    .figures
                    .get(at)
                    .filter(|it| it.name == estimate.name())
                    .or_else(|| slice.figures.iter().find(|it| it.name == estimate.name()));
                reading.map_or(Observation::MISSING, |it| Observation { value: it.value, weight: it.weight })
            }));
            estimate.of_batches = half_width(estimate.mean(), &batches);
            if estimate.is_metric() && estimate.of_batches.is_none() && !estimate.has_no_weight {
                lacking.push(estimate.name().to_owned());
            } else if estimate.is_metric() && are_correlated(&batches) {
                correlated.get_or_insert_with(|| estimate.name().to_owned());
            }
        }
    });
    notes.extend(lacking.first().map(|figure| {
        let others = if lacking.len() > 1 { format!(" and {} more", lacking.len() - 1) } else { String::new() };
        format!("the batches give no interval for `{figure}`{others}: too few have it, or it is not their mean or total; use `--replications`")
    }));
    found.methods.push(format!("The 95% intervals are from the means of {count} batches of one run."));
    notes.extend(correlated.map(|figure| {
        format!("the batches of `{figure}` are correlated, so its interval is too narrow; raise `--until`")
    }));
}
