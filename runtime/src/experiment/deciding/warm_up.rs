//! Choosing the warm-up by the marginal standard error rule (MSER; White, 1997), on means over pilot runs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::slices::{Slicing, is_of_spread};
use super::space::{Space, generator};
use crate::Time;
use crate::experiment::plan::job::Prepare;
use crate::experiment::settings::Settings;
use crate::experiment::settings::parameters::{Field, label};
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::findings::{Findings, PilotCurve};
use crate::stats::moments::Moments;
use crate::table::Value;

const PILOTS: u64 = 10;
/// Their numbers are far from those of any study or search.
const FIRST_PILOT: u64 = 1 << 50;
const SLICES: usize = 100;
const MOST_POINTS: usize = 6;
const MOST_FIGURES: usize = 50;
/// A figure that fewer slices have, such as one of a period, has no curve to judge.
const LEAST_SLICES: usize = 30;
const LEAST_KEPT: u64 = 10;

/// How many slices to drop, up to `most`, so that the mean of the rest has the least standard error.
fn truncation(means: &[f64], most: usize) -> usize {
    let (mut rest, mut best) = (Moments::default(), (f64::INFINITY, 0));
    for (dropped, &mean) in means.iter().enumerate().rev().filter(|slice| slice.1.is_finite()) {
        rest.add(mean);
        let error = rest.variance() * (rest.count - 1) as f64 / (rest.count as f64).powi(2);
        // Rounding alone must not make a constant seem to settle late.
        if dropped <= most && rest.count >= LEAST_KEPT && error <= best.0 + 1e-24 * rest.mean * rest.mean {
            best = (error, dropped);
        }
    }
    if means[..best.1].iter().all(|mean| !mean.is_finite()) { 0 } else { best.1 }
}

/// Whether the pilots agree that the slices of a span differ from all later ones, but for this chance.
fn differs(pilots: &[Vec<f64>], span: Range<usize>, chance: f64) -> bool {
    let mean = |slices: &[f64]| Estimate::of_values(slices.iter().copied()).mean();
    let change = Estimate::of_values(pilots.iter().map(|it| mean(&it[span.end..]) - mean(&it[span.clone()])));
    change.margin(chance / 2.0).is_some_and(|margin| change.mean().abs() > margin)
}

/// The rule also drops a stretch that is odd by chance. So its choice is halved while the last half is like what follows.
fn settling(means: &[f64], pilots: &[Vec<f64>]) -> usize {
    let most = truncation(means, SLICES / 2);
    let mut ends = std::iter::successors(Some(most), |end| Some(end / 2)).take_while(|&end| end > 0);
    ends.find(|&end| differs(pilots, end / 2..end, 0.005)).map_or(0, |end| most.min(2 * end))
}

pub(super) fn choose(
    fields: &Arc<[Field]>,
    prepare: &Prepare,
    settings: &Settings,
    space: &Space,
    found: &mut Findings,
    notes: &mut Vec<String>,
) -> Result<Time, ExperimentError> {
    let points = Vec::from_iter(
        space.few_places(MOST_POINTS, &mut generator(settings)).iter().map(|place| space.points.at(place)),
    );
    let runs = Vec::from_iter(
        points.iter().flat_map(|values| (0..PILOTS).map(move |pilot| (&values[..], FIRST_PILOT + pilot))),
    );
    // For each point and figure, the slices of each pilot.
    let (mut all, mut failure) = (BTreeMap::<_, Vec<Vec<f64>>>::new(), None);
    Slicing { prepare, settings, count: SLICES, covers_warm_up: true }.run_all(&runs, |run, slices| {
        match slices {
            Ok(slices) => {
                let figures = &slices[0].figures;
                let has_metrics = figures.iter().any(|it| it.is_metric);
                for figure in figures
                    .iter()
                    .filter(|it| it.is_metric == has_metrics && !is_of_spread(&it.name))
                    .take(MOST_FIGURES)
                {
                    let values = slices
                        .iter()
                        .map(|slice| slice.find(&figure.name).map_or(f64::NAN, |reading| reading.value));
                    all.entry((run / PILOTS as usize, figure.name.clone()))
                        .or_default()
                        .push(values.collect());
                }
            }
            Err(cause) => _ = failure.get_or_insert(cause),
        }
    });
    all.retain(|_, pilots| {
        (0..SLICES).filter(|&at| pilots.iter().any(|it| it[at].is_finite())).count() >= LEAST_SLICES
    });
    if all.is_empty() {
        let cause = failure.map_or("the model measures nothing throughout its run".into(), |cause| {
            format!("the pilot runs failed: {cause}")
        });
        return Err(ExperimentError::other(format!("`--warm-up auto`: {cause}")));
    }
    notes.extend(failure.map(|cause| format!("some pilot runs failed, and were left out: {cause}")));

    let chance = 0.05 / all.len() as f64;
    let judge = |((point, figure), pilots): ((usize, String), Vec<Vec<f64>>)| {
        let means = Vec::from_iter(
            (0..SLICES).map(|slice| Estimate::of_values(pilots.iter().map(|pilot| pilot[slice])).mean()),
        );
        let never_settles = truncation(&means, SLICES * 9 / 10) > SLICES / 2
            && differs(&pilots, SLICES / 2..3 * SLICES / 4, chance);
        let at = label(fields, &points[point], space.varied_fields());
        let name = if at.is_empty() { figure } else { format!("{figure} at {at}") };
        (
            never_settles,
            if never_settles { SLICES / 2 } else { settling(&means, &pilots) },
            PilotCurve { name, means },
        )
    };
    let mut curves = Vec::from_iter(all.into_iter().map(judge));
    curves.sort_by_key(|curve| std::cmp::Reverse((curve.0, curve.1)));
    let last = curves.iter().max_by_key(|curve| curve.1).expect("there are curves");
    let warm_up = settings.until * last.1 as f64 / SLICES as f64;
    let (count, time, name) = (runs.len(), warm_up.to_text(), &last.2.name);
    let unsettled = curves.iter().filter(|curve| curve.0).count();
    found.methods.push(match last.1 {
        _ if unsettled > 0 => format!(
            "The model never settles: in {count} pilot runs, {} still drifts at the end{}. The warm-up is {time}, but the results depend on --until, and are not those of a steady state.",
            curves[0].2.name,
            if unsettled > 1 { format!(", as do {} more", unsettled - 1) } else { String::new() }
        ),
        0 => format!("The warm-up is 0, since {count} pilot runs show no start that differs from the rest."),
        _ => format!("The warm-up is {time}, chosen from {count} pilot runs. The last to settle is {name}."),
    });
    found.pilots = curves.into_iter().map(|curve| curve.2).collect();
    Ok(warm_up)
}
