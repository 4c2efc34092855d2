//! Paired differences from a baseline.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::estimate::Estimate;
use super::{Point, Study};
use crate::experiment::settings::parameters::{Field, find_value};

/// For each point, the index of its baseline. A baseline has none.
pub(crate) fn baselines(
    fields: &[Field],
    named: &[(String, String)],
    points: &[Vec<String>],
) -> Result<Vec<Option<usize>>, String> {
    let read = |(name, text): &(String, String)| find_value(fields, name, text);
    let wanted: Vec<_> = named
        .iter()
        .map(read)
        .collect::<Result<_, String>>()
        .map_err(|cause| format!("`--compare`: {cause}"))?;
    let is_baseline = |values: &Vec<String>| wanted.iter().all(|(field, value)| values[*field] == *value);
    let found: HashMap<_, _> = points
        .iter()
        .enumerate()
        .filter(|point| is_baseline(point.1))
        .map(|(at, values)| (values, at))
        .collect();
    let baseline_of = |values: &Vec<String>| {
        let mut changed = values.clone();
        wanted.iter().for_each(|(field, value)| changed[*field].clone_from(value));
        // Scenarios differ in several parameters, and then one of them is the baseline of all.
        let baseline = if found.len() == 1 { found.values().next() } else { found.get(&changed) };
        baseline.copied().filter(|_| !is_baseline(values))
    };
    let baselines = Vec::from_iter(points.iter().map(baseline_of));
    let name = Vec::from_iter(named.iter().map(|(name, value)| format!("{name}={value}"))).join(" ");
    if let Some(field) = fields.iter().find(|it| ["difference", "difference_half_width"].contains(&it.name)) {
        Err(format!(
            "`--compare` adds the column `{}`, so the parameter of that name needs another",
            field.name
        ))
    } else if found.is_empty() {
        Err(format!("`--compare`: no point has `{name}`; add it to `--set`"))
    } else if found.len() == points.len() {
        Err(format!("`--compare`: every point has `{name}`; give others with `--set` or `--scenarios`"))
    } else if points
        .iter()
        .zip(&baselines)
        .any(|(values, baseline)| baseline.is_none() && !is_baseline(values))
    {
        Err(format!(
            "`--compare`: several points have `{name}`; give `--compare` again for another parameter, to name one of them"
        ))
    } else {
        Ok(baselines)
    }
}

fn difference(estimate: &Estimate, baseline: &Estimate) -> Option<Estimate> {
    let theirs = baseline.kept.as_ref()?;
    let pair = |&(replication, own)| {
        Some((own, theirs[theirs.binary_search_by_key(&replication, |it| it.0).ok()?].1))
    };
    let mut difference = Estimate::of_differences(estimate.kept.as_ref()?.iter().filter_map(pair));
    (difference.name, difference.is_metric) =
        (format!("{}.difference", estimate.name).into(), estimate.is_metric);
    Some(difference)
}

impl Study {
    pub(crate) fn compare(&mut self, baselines: Vec<Option<usize>>) {
        for (point, baseline) in baselines.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?))) {
            let [point, baseline] =
                self.points.get_disjoint_mut([point, baseline]).expect("no point is its own baseline");
            let theirs: HashMap<_, _> = baseline.estimates.iter().map(|it| (it.name(), it)).collect();
            for estimate in &mut point.estimates {
                estimate.difference =
                    theirs.get(estimate.name()).and_then(|theirs| difference(estimate, theirs)).map(Box::new);
            }
            point.is_compared = true;
        }
        self.comparisons = baselines.iter().flatten().count();
    }

    /// The difference of a figure at a point, and what it shows in a word.
    pub(crate) fn verdict<'a>(&self, point: &'a Point, figure: &str) -> (Option<&'a Estimate>, &'static str) {
        let Some(difference) = point.find(figure).and_then(Estimate::difference) else {
            return (None, if point.is_compared { "" } else { "baseline" });
        };
        // Bonferroni: the chance of any false verdict on this figure is 5% at most.
        let margin = difference.margin(0.025 / self.comparisons as f64);
        let side = margin
            .filter(|&margin| difference.mean().abs() > margin)
            .map(|_| difference.mean().total_cmp(&0.0));
        let objective =
            self.settings.decisions.objective.as_ref().filter(|objective| objective.figure == figure);
        let word = match (side.map(Ordering::is_gt), objective) {
            (None, _) => "undecided",
            (Some(is_higher), Some(objective)) => {
                if is_higher == objective.is_maximum {
                    "better"
                } else {
                    "worse"
                }
            }
            (Some(true), None) => "higher",
            (Some(false), None) => "lower",
        };
        (Some(difference), word)
    }

    /// What the differences and the words mean.
    pub(crate) fn comparison_heading(&self) -> String {
        let decisions = &self.settings.decisions;
        let name = Vec::from_iter(decisions.baseline.iter().map(|(name, value)| format!("{name}={value}")))
            .join(" ");
        let allowance = match self.comparisons {
            1 => String::new(),
            count => format!(" The words allow for {count} comparisons."),
        };
        let advice = if decisions.objective.is_some() {
            ""
        } else {
            " With --minimize METRIC or --maximize METRIC, they say better or worse."
        };
        format!("Paired differences from {name}, with 95% intervals.{allowance}{advice}")
    }
}
