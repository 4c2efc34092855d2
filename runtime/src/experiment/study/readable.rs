//! The table for a terminal.

use std::collections::{HashMap, HashSet};
use std::fmt;

use super::estimate::Estimate;
use super::{Point, Study};
use crate::table::Value;

pub(crate) const WIDTH: usize = 100;
const GAP: &str = "  ";

/// One point has a row for each figure. Several have a row each, in as many blocks as the width calls for.
pub(crate) struct Readable<'a> {
    pub(crate) study: &'a Study,
    pub(crate) shows_all: bool,
}

/// A heading and its cells, padded to one width.
struct Column(Vec<String>);

impl Column {
    fn new(heading: &str, cells: impl Iterator<Item = String>, is_left: bool) -> Self {
        let cells: Vec<_> =
            [heading.to_owned()].into_iter().chain(cells).map(|cell| printable(&cell)).collect();
        let width = widest(&cells);
        Self(cells.iter().map(|cell| pad(cell, width, is_left)).collect())
    }

    /// Lines up the `±` signs, and gives `n` where it is not the point's number of replications.
    fn of_estimates(heading: &str, estimates: &[(Option<&Estimate>, u64)]) -> Self {
        let parts = |&(estimate, replications): &(Option<&Estimate>, u64)| {
            let Some(estimate) = estimate else { return ("-".into(), String::new()) };
            let (mean, half) = estimate.rounded();
            let mut rest = half.map(|half| format!(" ± {half}")).unwrap_or_default();
            if (1..replications).contains(&estimate.n()) {
                rest += &format!(" (n={})", estimate.n());
            }
            (mean, rest)
        };
        let (means, rests): (Vec<String>, Vec<String>) = estimates.iter().map(parts).unzip();
        let width = widest(&rests);
        Self::new(
            heading,
            means.into_iter().zip(&rests).map(|(mean, rest)| mean + &pad(rest, width, true)),
            false,
        )
    }

    fn of_differences(study: &Study, figure: &str) -> Self {
        let (differences, words): (Vec<_>, Vec<_>) =
            study.points.iter().map(|point| study.verdict(point, figure)).unzip();
        let numbers = Self::of_estimates(
            "",
            &Vec::from_iter(differences.into_iter().map(|difference| (difference, 0))),
        );
        let cells = numbers.0[1..].iter().zip(words).map(|(number, word)| format!("{number} {word:9}"));
        Self::new(figure, cells, true)
    }

    fn width(&self) -> usize {
        widest(&self.0[..1]) + GAP.len()
    }
}

fn widest(cells: &[String]) -> usize {
    cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)
}

fn pad(cell: &str, width: usize, is_left: bool) -> String {
    let spaces = " ".repeat(width - cell.chars().count());
    if is_left { format!("{cell}{spaces}") } else { format!("{spaces}{cell}") }
}

/// Shows line ends and escape codes instead of obeying them.
pub(crate) fn printable(text: &str) -> String {
    let show =
        |letter: char| if letter.is_control() { letter.escape_default().to_string() } else { letter.into() };
    text.chars().map(show).collect()
}

/// Joins words with spaces, in lines that fit the terminal and begin with `indent`.
pub(crate) fn wrapped(words: impl IntoIterator<Item = impl AsRef<str>>, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        let word = word.as_ref();
        match lines.last_mut() {
            Some(line) if line.chars().count() + 1 + word.chars().count() <= WIDTH => {
                line.extend([" ", word])
            }
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n")
}

/// Keeps the indent of its first line.
fn paragraph(text: &str) -> String {
    wrapped(printable(text).split_whitespace(), if text.starts_with(' ') { "  " } else { "" })
}

fn write_block(f: &mut fmt::Formatter<'_>, columns: &[&Column]) -> fmt::Result {
    f.write_str("\n")?;
    (0..columns[0].0.len()).try_for_each(|row| {
        let cells: Vec<_> = columns.iter().map(|column| column.0[row].as_str()).collect();
        write!(f, "\n{}", cells.join(GAP).trim_end())
    })
}

impl<'a> Readable<'a> {
    /// The figures to show, and how many others there are.
    pub(crate) fn figures(&self) -> (Vec<&'a str>, usize) {
        let mut seen = HashSet::new();
        let all =
            self.study.points.iter().flat_map(Point::estimates).filter(|estimate| {
                (self.shows_all || !estimate.has_no_weight) && seen.insert(estimate.name())
            });
        let decisions = &self.study.settings.decisions;
        let bounded = decisions.read_constraints().unwrap_or_default().into_iter().map(|it| it.figure);
        let named = Vec::from_iter(decisions.objective.iter().map(|it| it.figure.clone()).chain(bounded));
        let (metrics, others): (Vec<_>, Vec<_>) =
            all.partition(|it| it.is_metric() || named.iter().any(|name| name == it.name()));
        let hidden = if self.shows_all || metrics.is_empty() { 0 } else { others.len() };
        let shown = metrics.into_iter().chain(others.into_iter().skip(hidden));
        (shown.map(Estimate::name).collect(), hidden)
    }

    fn write_heading(&self, f: &mut fmt::Formatter<'_>, fixed: &[usize], counts: (u64, u64)) -> fmt::Result {
        let Study { settings, fields, points, .. } = self.study;
        match (settings.only_replication, counts) {
            (Some(replication), _) => write!(f, "replication {replication}")?,
            (_, (1, 1)) => f.write_str("1 replication")?,
            (_, (fewest, most)) if fewest == most => write!(f, "{most} replications")?,
            (_, (fewest, most)) => write!(f, "{fewest} to {most} replications")?,
        }
        let end = if settings.until.is_finite() { settings.until.to_text() } else { "the end".into() };
        write!(f, " from time {} to {end}, seed {}", settings.warm_up.to_text(), settings.seed)?;
        if let Some(time) = settings.decisions.branch_at {
            write!(f, ", one past up to time {}", time.to_text())?;
        }
        if counts.1 > 1 {
            f.write_str("; means with 95% intervals")?;
        }
        if !fixed.is_empty() {
            let pair =
                |&field: &usize| printable(&format!("{}={}", fields[field].name, points[0].values[field]));
            write!(f, "\n{}", wrapped(fixed.iter().map(pair), ""))?;
        }
        Ok(())
    }

    fn write_blocks(f: &mut fmt::Formatter<'_>, keys: &[Column], figures: &[Column]) -> fmt::Result {
        let key_width: usize = keys.iter().map(Column::width).sum();
        let mut figures = figures.iter().peekable();
        while let Some(first) = figures.next() {
            let mut block: Vec<_> = keys.iter().chain([first]).collect();
            let mut width = key_width + first.width();
            while let Some(next) = figures.next_if(|next| width + next.width() <= WIDTH + GAP.len()) {
                width += next.width();
                block.push(next);
            }
            write_block(f, &block)?;
        }
        Ok(())
    }
}

impl fmt::Display for Readable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Study { fields, points, .. } = self.study;
        let (fixed, varied): (Vec<_>, Vec<_>) = (0..fields.len())
            .partition(|&at| points.iter().all(|point| point.values[at] == points[0].values[at]));
        let counts = || points.iter().map(Point::replications);
        let (fewest, most) = (counts().min().unwrap_or(0), counts().max().unwrap_or(0));
        self.write_heading(f, &fixed, (fewest, most))?;

        let (names, hidden) = self.figures();
        let by_name: Vec<HashMap<_, _>> = points
            .iter()
            .map(|point| point.estimates.iter().map(|one| (one.name(), one)).collect())
            .collect();
        let cell = |point: usize, name: &str| (by_name[point].get(name).copied(), points[point].replications);
        if names.is_empty() {
            f.write_str("\n\nnothing was measured")?;
        } else if points.len() == 1 {
            let estimates: Vec<_> = names.iter().map(|name| cell(0, name)).collect();
            let names = Column::new("metric", names.iter().map(|&name| name.to_owned()), true);
            write_block(f, &[&names, &Column::of_estimates("mean", &estimates)])?;
        } else {
            let key = |&at: &usize| {
                Column::new(
                    fields[at].name,
                    points.iter().map(|point| point.values[at].clone()),
                    !fields[at].is_number,
                )
            };
            let mut keys: Vec<_> = varied.iter().map(key).collect();
            if fewest != most {
                keys.push(Column::new("n", counts().map(|count| count.to_string()), false));
            }
            let figure = |name: &&str| {
                Column::of_estimates(
                    name,
                    &(0..points.len()).map(|point| cell(point, name)).collect::<Vec<_>>(),
                )
            };
            Self::write_blocks(f, &keys, &names.iter().map(figure).collect::<Vec<_>>())?;
            if self.study.comparisons > 0 {
                write!(f, "\n\n{}", paragraph(&self.study.comparison_heading()))?;
                Self::write_blocks(
                    f,
                    &keys,
                    &names.iter().map(|name| Column::of_differences(self.study, name)).collect::<Vec<_>>(),
                )?;
            }
        }
        match hidden {
            0 => {}
            1 => f.write_str("\n\n1 more figure is shown by --all, and written by --csv")?,
            _ => write!(f, "\n\n{hidden} more figures are shown by --all, and written by --csv")?,
        }
        let findings = self.study.findings();
        let gap = |text: &str| if text.starts_with(' ') { "\n" } else { "\n\n" };
        findings.iter().try_for_each(|text| write!(f, "{}{}", gap(text), paragraph(text)))
    }
}

impl Study {
    /// The readable table with every figure, where the study itself prints only the declared metrics.
    pub fn display_all(&self) -> impl fmt::Display {
        Readable { study: self, shows_all: true }
    }
}

impl fmt::Display for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Readable { study: self, shows_all: false }.fmt(f)
    }
}
