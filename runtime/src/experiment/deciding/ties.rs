//! Whether a study's figures depend on the order of simultaneous things.
//!
//! Each replication is run twice more with the same random numbers: in the usual order, and in a random one.

use std::collections::BTreeMap;

use super::trials::Trials;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::{Job, Prepare, SharedBuilder};
use crate::experiment::plan::measured::{Measured, agree};
use crate::experiment::replication::{Order, carry_out};
use crate::experiment::running::pool::{self, Task};
use crate::experiment::running::progress::Progress;
use crate::experiment::study::Study;
use crate::experiment::study::error::ExperimentError;
use crate::experiment::study::estimate::Estimate;

const MOST_NAMED: usize = 5;

/// For each point and figure, the differences of the shuffled runs from the usual ones.
type Differences = BTreeMap<(usize, String), Estimate>;

pub(super) fn add(study: &mut Study, prepare: &Prepare) {
    let notes = match differences(study, prepare) {
        Ok(differences) => describe(study, &differences),
        Err(cause) => vec![cause],
    };
    study.notes.extend(notes.into_iter().map(|note| format!("`--shuffle-ties`: {note}")));
}

fn differences(study: &Study, prepare: &Prepare) -> Result<Differences, String> {
    let usual =
        Trials::settings_of(&study.settings, study.points.iter().map(|point| point.values.clone()).collect());
    let mut shuffled = usual.clone();
    shuffled.decisions.shuffles_ties = true;
    let plans = [Plan::new(&study.fields, &usual)?, Plan::new(&study.fields, &shuffled)?];
    let (first, progress) = (usual.only_replication.unwrap_or(0), Progress::new(usual.shows_progress));
    let tasks = study.points.iter().enumerate().flat_map(|(point, done)| {
        let (builder, count) = (SharedBuilder::default(), done.replications());
        progress.expect(2 * count);
        (first..first + count)
            .map(move |replication| Ok(Task::ToDo((Job { point, replication }, builder.clone()))))
    });
    let work = |(job, builder): (Job, SharedBuilder)| {
        let run =
            |plan| carry_out(Order::plain(job, builder.clone()), plan, None, prepare, &progress).measured;
        (job, plans.each_ref().map(run))
    };
    let (mut differences, threads) = (Differences::new(), usual.thread_count());
    let take = |(job, runs): (Job, [Result<Measured, String>; 2])| match runs {
        [Ok(usual), Ok(shuffled)] => {
            for reading in usual.figures {
                let other = shuffled.find(&reading.name).map_or(f64::NAN, |other| other.value);
                let difference = if agree(other, reading.value) { 0.0 } else { other - reading.value };
                let estimate =
                    differences.entry((job.point, reading.name)).or_insert_with(|| Estimate::of_values([]));
                estimate.add(difference, None);
            }
            Ok(())
        }
        [Ok(_), Err(cause)] => Err(ExperimentError::other(format!(
            "replication {} fails under another order of ties: {cause}",
            job.replication
        ))),
        // It has been reported already.
        [Err(_), _] => Ok(()),
    };
    pool::in_order(tasks, threads, 64 * threads, work, take)
        .map(|()| differences)
        .map_err(|error| error.to_string())
}

fn describe(study: &Study, differences: &Differences) -> Vec<String> {
    let is_changed = |it: &Estimate| it.mean() != 0.0 || it.half_width().is_some_and(|width| width > 0.0);
    let is_metric = |point: usize, name: &str| {
        study.points[point].estimates().iter().any(|it| it.name() == name && it.is_metric())
    };
    let is_varied = |&field: &usize| {
        study.points.iter().any(|point| point.values[field] != study.points[0].values[field])
    };
    let varied: Vec<_> = (0..study.fields.len()).filter(is_varied).collect();
    let mut changed: Vec<_> = differences.iter().filter(|(_, it)| it.n() > 0 && is_changed(it)).collect();
    // How far its interval is from 0, in half-widths.
    let clearness = |it: &Estimate| it.half_width().map_or(0.0, |width| it.mean().abs() / width);
    changed.sort_by(|((point, name), a), ((other_point, other), b)| {
        is_metric(*other_point, other)
            .cmp(&is_metric(*point, name))
            .then(clearness(b).total_cmp(&clearness(a)))
    });
    let mut notes: Vec<_> = (changed.iter().take(MOST_NAMED))
        .map(|((point, name), difference)| {
            let place = if study.points.len() > 1 { format!(" at {}", study.label(&study.points[*point].values, &varied)) } else { String::new() };
            match difference.rounded() {
                (mean, Some(width)) if clearness(difference) > 1.0 => {
                    format!("`{name}`{place} depends on the order of ties, and moves by {mean} ± {width}")
                }
                (mean, Some(width)) => format!("`{name}`{place} changes in single runs, but not clearly on average: {mean} ± {width}"),
                (mean, None) => format!("`{name}`{place} changes by {mean} in this run; `--replications` shows whether that is chance"),
            }
        })
        .collect();
    match changed.len() {
        0 => notes.push("no figure changed under other orders of ties".into()),
        count if count > MOST_NAMED => notes.push(format!("{} more figures changed", count - MOST_NAMED)),
        _ => {}
    }
    notes
}
