//! Each metric against each swept parameter.

use std::collections::{HashMap, HashSet};

use super::html::{COLOURS, Section, legend, spread, xml};
use super::plot::{Plot, Scale};
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::readable::Readable;
use crate::experiment::study::{Point, Study};

const MOST_ON_A_LINE: usize = 200;

/// The values that a parameter takes, in the order of the points.
pub(super) fn distinct(study: &Study, field: usize) -> Vec<&str> {
    let mut seen = HashSet::new();
    study
        .points
        .iter()
        .map(|point| point.values[field].as_str())
        .filter(|value| seen.insert(*value))
        .collect()
}

/// The parameters that have more than one value.
pub(super) fn swept(study: &Study) -> Vec<usize> {
    let varies =
        |&field: &usize| study.points.iter().any(|it| it.values[field] != study.points[0].values[field]);
    (0..study.fields.len()).filter(varies).collect()
}

/// `rate=8 capacity=5`, for these parameters.
pub(super) fn describe(point: &Point, fields: &[usize]) -> String {
    let pair = |&field: &usize| format!("{}={}", point.fields[field].name, point.values[field]);
    fields.iter().map(pair).collect::<Vec<_>>().join(" ")
}

/// ` of rate=8`, or nothing if the study has one point.
pub(super) fn of_point(study: &Study, point: usize) -> String {
    Some(describe(&study.points[point], &swept(study)))
        .filter(|text| !text.is_empty())
        .map(|text| format!(" of {text}"))
        .unwrap_or_default()
}

pub(super) fn section(study: &Study) -> Option<Section> {
    let (figures, _) = Readable { study, shows_all: study.settings.shows_all }.figures();
    let swept = swept(study);
    let mut sweeps: Vec<_> = swept.iter().rev().map(|&field| Sweep::new(study, field, &swept)).collect();
    if sweeps.is_empty() || figures.is_empty() {
        return None;
    }
    sweeps.sort_by_key(|sweep| std::cmp::Reverse(sweep.values.len()));
    let mut section = Section::new("plots", "Plots", 600_000);
    if study.points.iter().any(|point| point.replications > 1) {
        section.note("Means over the replications, with 95% intervals.");
    }
    for (rank, sweep) in sweeps.iter().enumerate() {
        let open = if rank == 0 { " open" } else { "" };
        section.push(&format!("<details{open}><summary>Against {}</summary>", xml(sweep.name)));
        if sweep.lines.len() > 1 {
            section.push(&legend(sweep.lines.iter().map(|line| line.0.as_str())));
        }
        section.push(r#"<div class="plots">"#);
        let plots = section.fit(figures.iter().map(|figure| sweep.plot(figure, &swept)));
        section.push("</div>");
        section.left_out(plots, "plots");
        let drawn: usize = sweep.lines.iter().map(|line| line.1.len()).sum();
        if drawn < study.points.len() {
            section.note(&format!("These plots show {drawn} of the {} points.", study.points.len()));
        }
        section.push("</details>");
    }
    Some(section)
}

/// The points along one parameter, in a line for each setting of the others.
struct Sweep<'a> {
    name: &'static str,
    values: Vec<&'a str>,
    is_numeric: bool,
    is_joined: bool,
    /// Each has a name, and its points with their places along the axis.
    lines: Vec<(String, Vec<(f64, &'a Point)>)>,
}

impl<'a> Sweep<'a> {
    fn new(study: &'a Study, field: usize, swept: &[usize]) -> Self {
        let values = distinct(study, field);
        let number =
            |text: &str| text.parse().ok().filter(|it: &f64| study.fields[field].is_number && it.is_finite());
        let is_numeric = values.iter().all(|value| number(value).is_some());
        let place = |(index, &value): (usize, &&'a str)| {
            (value, number(value).filter(|_| is_numeric).unwrap_or(index as f64))
        };
        let places: HashMap<_, _> = values.iter().enumerate().map(place).collect();

        let others: Vec<_> = swept.iter().copied().filter(|&other| other != field).collect();
        let (mut all, mut indices) = (Vec::<(String, Vec<_>)>::new(), HashMap::new());
        for point in &study.points {
            let index = *indices.entry(describe(point, &others)).or_insert_with_key(|name| {
                all.push((name.clone(), Vec::new()));
                all.len() - 1
            });
            all[index].1.push((places[point.values[field].as_str()], point));
        }
        // Scenarios that differ in several parameters at once lie on no line.
        let is_scattered = all.len() == study.points.len();
        if is_scattered {
            all = vec![(String::new(), all.into_iter().flat_map(|line| line.1).collect())];
        }
        let thin = |index: usize| {
            let (name, mut points) = all[index].clone();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            (name, spread(points.len(), MOST_ON_A_LINE).map(|index| points[index]).collect())
        };
        Self {
            name: study.fields[field].name,
            lines: spread(all.len(), COLOURS).map(thin).collect(),
            is_joined: !is_scattered && values.iter().any(|value| number(value).is_some()),
            is_numeric,
            values,
        }
    }

    fn plot(&self, figure: &str, swept: &[usize]) -> String {
        let find = |point: &'a Point| point.find(figure);
        let all = || self.lines.iter().flat_map(|line| &line.1);
        let ends = |it: &Estimate| [-1.0, 1.0].map(|side| it.mean() + side * it.half_width().unwrap_or(0.0));
        let x = if self.is_numeric { Scale::tight(all().map(|it| it.0)) } else { Scale::named(&self.values) };
        let mut plot = Plot::new(x, Scale::round(all().filter_map(|it| find(it.1)).flat_map(ends)));
        for (colour, (_, points)) in self.lines.iter().enumerate() {
            if self.is_joined {
                plot.join(
                    colour,
                    points.iter().map(|&(x, it)| (x, find(it).map_or(f64::NAN, Estimate::mean))),
                );
            }
            for &(x, point) in points {
                if let Some(estimate) = find(point).filter(|it| it.mean().is_finite()) {
                    let text = format!("{}: {estimate}", describe(point, swept));
                    plot.estimate(colour, (x, estimate.mean()), estimate.half_width(), &text);
                }
            }
        }
        plot.figure(figure, self.name)
    }
}
