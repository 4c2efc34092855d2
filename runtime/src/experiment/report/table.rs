//! The estimates, as tables that the script can sort.

use std::collections::{HashMap, HashSet};

use super::html::{Section, scrolling_table, xml};
use super::meanings::Meanings;
use super::sweeps::swept;
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::readable::Readable;
use crate::experiment::study::{Point, Study};

const MOST_COLUMNS: usize = 100;
const BYTES_OF_A_TABLE: usize = 300_000;

pub(super) fn section(study: &Study, meanings: &Meanings<'_>) -> Option<Section> {
    let (all, _) = Readable { study, shows_all: true }.figures();
    let (first, _) = Readable { study, shows_all: study.settings.shows_all }.figures();
    let shown: HashSet<_> = first.iter().collect();
    let others: Vec<_> = all.into_iter().filter(|name| !shown.contains(name)).collect();
    if first.is_empty() {
        return None;
    }
    let mut section = Section::new("results", "Results", 0);
    if study.points.iter().any(|point| point.replications > 1) {
        section.note("Means over the replications, ± the half-width of the 95% interval.");
    }
    table(&mut section, study, &first, meanings);
    if !others.is_empty() {
        section.push(&format!("<details><summary>Other figures ({})</summary>", others.len()));
        table(&mut section, study, &others, meanings);
        section.push("</details>");
    }
    Some(section)
}

/// One point has a row for each figure. Several have a row each.
fn table(section: &mut Section, study: &Study, figures: &[&str], meanings: &Meanings<'_>) {
    section.allow(BYTES_OF_A_TABLE);
    if let [point] = &study.points[..] {
        let estimates = by_name(point);
        let has_meanings = figures.iter().any(|name| meanings.of(name).is_some());
        let row = |name: &&str| {
            let meaning = has_meanings
                .then(|| format!(r#"<td class="meaning">{}</td>"#, meanings.of(name).unwrap_or_default()));
            let mean = cell(estimates.get(name).copied(), point);
            format!(r#"<tr><th scope="row">{}</th>{mean}{}</tr>"#, xml(name), meaning.unwrap_or_default())
        };
        let headings = &["figure", "mean", "meaning"][..2 + usize::from(has_meanings)];
        return rows(section, headings, meanings, figures.iter().map(row));
    }
    let (keys, shown) = (swept(study), &figures[..figures.len().min(MOST_COLUMNS)]);
    let counts_differ = study.points.iter().any(|it| it.replications != study.points[0].replications);
    let names = keys.iter().map(|&field| study.fields[field].name).chain(counts_differ.then_some("n"));
    let headings: Vec<_> = names.chain(shown.iter().copied()).collect();
    let row = |point: &Point| {
        let estimates = by_name(point);
        let keys = keys.iter().map(|&field| format!(r#"<th scope="row">{}</th>"#, xml(&point.values[field])));
        let count = counts_differ.then(|| format!("<td>{}</td>", point.replications));
        let cells = shown.iter().map(|name| cell(estimates.get(name).copied(), point));
        format!("<tr>{}</tr>", keys.chain(count).chain(cells).collect::<String>())
    };
    rows(section, &headings, meanings, study.points.iter().map(row));
    section.left_out(figures.len() - shown.len(), "columns, which --csv has");
}

fn by_name(point: &Point) -> HashMap<&str, &Estimate> {
    point.estimates.iter().map(|estimate| (estimate.name(), estimate)).collect()
}

fn rows(
    section: &mut Section,
    headings: &[&str],
    meanings: &Meanings<'_>,
    rows: impl ExactSizeIterator<Item = String>,
) {
    let heading = |name: &&str| {
        let title = meanings.of(name).map(|meaning| format!(r#" title="{meaning}""#)).unwrap_or_default();
        format!(r#"<th scope="col"{title}>{}</th>"#, breakable(name))
    };
    let [start, end] =
        scrolling_table("Table of estimates", "sortable", &String::from_iter(headings.iter().map(heading)));
    section.push(&start);
    let left_out = section.fit(rows);
    section.push(&end);
    section.left_out(left_out, "rows, which --csv has");
}

/// Lets a long name wrap between its words.
fn breakable(name: &str) -> String {
    xml(name).replace('_', "_<wbr>").replace('.', ".<wbr>")
}

pub(super) fn cell(estimate: Option<&Estimate>, point: &Point) -> String {
    let Some(estimate) = estimate.filter(|it| !it.mean().is_nan()) else { return "<td>–</td>".into() };
    let (mean, half) = estimate.rounded();
    let mut rest = half.map(|half| format!(" ± {half}")).unwrap_or_default();
    if estimate.n() < point.replications {
        rest += &format!(" (n={})", estimate.n());
    }
    let exact = format!("{:e}", estimate.mean()).replace("inf", "Infinity");
    format!(r#"<td data-value="{exact}">{mean}<small>{rest}</small></td>"#)
}
