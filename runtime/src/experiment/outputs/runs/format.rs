//! The rows of a runs file.
//!
//! The file is plain CSV. After the parameters come [`COLUMNS`]. `row` counts from 1 to `rows` within a
//! replication, which shows whether all of it is there. `settings` is filled in the first row alone.

use std::borrow::Cow;

use csv::StringRecord;

use crate::experiment::plan::Plan;
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::{Measured, Reading};
use crate::table::value::quoted;
use crate::table::{Value, write};

/// Version 2 adds rows of the kind `weight`, and its files were written by a program that checks it on `--resume`.
const VERSIONS: [&str; 2] = ["1", "2"];
/// These say only how many replications there are, so a resumed study may have others. Version 2 leaves them out.
const COUNTS: [&str; 3] = ["replications", "precision", "max-replications"];
const COLUMNS: [&str; 8] = ["replication", "metric", "value", "kind", "point", "row", "rows", "settings"];

/// The form of the runs file of one study.
pub(super) struct Format<'a> {
    plan: &'a Plan<'a>,
    pub(super) headings: Vec<String>,
    settings: String,
}

impl<'a> Format<'a> {
    /// A file that holds results of version 1 keeps that version.
    pub(super) fn new(plan: &'a Plan<'a>, is_version_1: bool) -> Self {
        let (description, version) = (plan.description(), VERSIONS[usize::from(!is_version_1)]);
        let is_kept =
            |word: &&str| is_version_1 || !word.split_once('=').is_some_and(|pair| COUNTS.contains(&pair.0));
        let words: Vec<_> = description.split(' ').filter(is_kept).collect();
        Self {
            plan,
            headings: plan.headings(&COLUMNS),
            settings: format!("format={version} {}", words.join(" ")),
        }
    }

    pub(super) fn header(&self) -> String {
        write::line(&self.headings)
    }

    pub(super) fn rows(&self, job: Job, measured: &Measured, is_first: bool) -> String {
        let figures = measured.figures.iter().flat_map(|Reading { name, value, is_metric, weight }| {
            let weight =
                weight.map(|weight| (format!("{name}.weight").into(), write::number(weight), "weight"));
            [(Cow::from(name), write::number(*value), if *is_metric { "metric" } else { "figure" })]
                .into_iter()
                .chain(weight)
        });
        let notes = measured.notes.iter().map(|note| (note.into(), String::new(), "note"));
        let mut rows: Vec<_> = figures.chain(notes).collect();
        if rows.is_empty() {
            rows.push(("".into(), String::new(), "nothing"));
        }
        let start = format!("{}{},", write::prefix(self.plan.points.values(job.point)), job.replication);
        let (mut text, point) = (String::new(), job.point.to_string());
        for (at, (name, value, kind)) in rows.iter().enumerate() {
            let settings = if is_first && at == 0 { &self.settings } else { "" };
            let [row, count] = [at + 1, rows.len()].map(|number| number.to_string());
            text.extend([
                start.as_str(),
                &write::line([&**name, value.as_str(), kind, &point, &row, &count, settings]),
            ]);
        }
        text
    }

    fn cells<'r>(&self, row: &'r StringRecord) -> Result<[&'r str; 8], String> {
        if row.len() != self.headings.len() {
            return Err(format!(
                "the row has {} cells, and the header has {}",
                row.len(),
                self.headings.len()
            ));
        }
        Ok(std::array::from_fn(|at| &row[self.plan.fields.len() + at]))
    }

    /// Adds a row to `measured`, and gives its job, its `row` and its `rows`.
    pub(super) fn read(
        &self,
        row: &StringRecord,
        measured: &mut Measured,
    ) -> Result<(Job, u32, u32), String> {
        let [replication, name, value, kind, point, number, count, _] = self.cells(row)?;
        let job = Job { point: usize::from_text(point)?, replication: u64::from_text(replication)? };
        if job.point >= self.plan.points.len() {
            return Err(format!("the study has no replication {replication} of point {point}"));
        }
        let name = write::unguarded(name).to_owned();
        match kind {
            "metric" | "figure" => {
                let value = Option::from_text(value)?.unwrap_or(f64::NAN);
                measured.figures.push(Reading { name, value, is_metric: kind == "metric", weight: None });
            }
            "weight" => {
                measured.figures.last_mut().ok_or("a weight must follow its figure")?.weight =
                    Some(f64::from_text(value)?)
            }
            "note" => measured.notes.push(name),
            "nothing" => {}
            _ => return Err(format!("{} is not a kind of row", quoted(kind))),
        }
        Ok((job, u32::from_text(number)?, u32::from_text(count)?))
    }

    /// Compares the settings in the first row of a file with those of the study, and says whether it is of version 1.
    pub(super) fn check_settings(&self, row: &StringRecord) -> Result<bool, String> {
        let [.., theirs] = self.cells(row)?;
        let pairs = |text| str::split(text, ' ').filter_map(|word| word.split_once('='));
        let value = |text, name: &str| pairs(text).find(|pair| pair.0 == name).map(|pair| pair.1);
        let mut names = pairs(&self.settings).chain(pairs(theirs)).map(|(name, _)| name);
        let differs = |&name: &&str| match name {
            "format" => !value(theirs, name).is_some_and(|version| VERSIONS.contains(&version)),
            _ => !COUNTS.contains(&name) && value(theirs, name) != value(&self.settings, name),
        };
        let Some(name) = names.find(differs) else { return Ok(value(theirs, "format") == Some(VERSIONS[0])) };
        let shown =
            |text| value(text, name).map_or(format!("no `--{name}`"), |value| format!("`--{name} {value}`"));
        Err(match (name, value(theirs, name)) {
            ("format", None) => "the first row, which holds the settings, is missing".into(),
            ("format", Some(other)) => {
                format!("it has format {other}, and this program reads formats 1 and 2")
            }
            ("points", _) => "it was written with other values of the parameters, or in another order".into(),
            _ => format!("it was written with {}, and this run has {}", shown(theirs), shown(&self.settings)),
        })
    }
}
