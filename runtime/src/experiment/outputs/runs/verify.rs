//! Finding out whether stored results are those of this model, by running one of them again.

use std::path::Path;

use super::merge::cannot_resume;
use super::scan::Scan;
use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::{Measured, agree};
use crate::experiment::study::error::ExperimentError;
use crate::table::Value;
use crate::table::value::quoted;

/// Of more files than this, so many are checked, evenly spread.
const MOST_CHECKED: usize = 8;

/// Runs a replication, or says why it failed.
pub(crate) type Rerun<'a> = &'a dyn Fn(Job) -> Result<Measured, String>;

/// Checks the last replication of each file, and gives the notes.
pub(super) fn verify(
    files: &[(&Path, Scan)],
    plan: &Plan<'_>,
    rerun: Rerun<'_>,
) -> Result<Vec<String>, ExperimentError> {
    let filled: Vec<_> = files.iter().filter_map(|(path, scan)| Some((path, scan, scan.last?))).collect();
    if filled.is_empty() {
        return Ok(Vec::new());
    } else if plan.settings.machine.is_live() {
        return Ok(vec![
            "a live run cannot be repeated, so the stored results were not checked against this model".into(),
        ]);
    } else if plan.settings.skips_resume_check {
        return Ok(vec!["the stored results were not checked against this model".into()]);
    }
    let mut notes = Vec::new();
    for &(path, scan, job) in filled.iter().step_by(filled.len().div_ceil(MOST_CHECKED)) {
        let change = match rerun(job) {
            Ok(measured) => difference(&scan.last_measured, &measured),
            Err(cause) => Some(format!("fails: {cause}")),
        };
        let Some(change) = change else { continue };
        let cause = format!("replication {} of point {} now {change}", job.replication, job.point);
        if !scan.is_version_1 {
            let advice = "remove the file to start afresh, or use `--resume-unchecked` to keep both old and new results";
            return Err(cannot_resume(
                path,
                format!("the model or its input has changed, for {cause}; {advice}"),
            ));
        }
        notes.push(format!(
            "`{}` is of an earlier version of Scaena or of the model, for {cause}; its results are kept",
            path.display()
        ));
    }
    Ok(notes)
}

/// The first stored figure that is gone, or differs within nine digits.
fn difference(stored: &Measured, new: &Measured) -> Option<String> {
    let values: std::collections::HashMap<_, _> = new.figures.iter().map(|it| (&it.name, it.value)).collect();
    stored.figures.iter().find_map(|old| {
        let (name, was) = (quoted(&old.name), old.value);
        let Some(&is) = values.get(&old.name) else { return Some(format!("has no {name}")) };
        (!agree(is, was)).then(|| format!("gives {} for {name}, and gave {}", is.to_text(), was.to_text()))
    })
}
