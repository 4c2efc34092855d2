//! What matters most of the resources and stores, and which is the bottleneck.

use std::collections::HashMap;

use super::html::{Section, brief, percent, put, scrolling_table, xml};
use super::meanings::of_line;
use super::queues::Queues;
use super::sweeps::of_point;
use super::table::cell;
use crate::experiment::outputs::lines::Gauge;
use crate::experiment::study::estimate::Estimate;
use crate::experiment::study::{Point, Study};

const OF_RESOURCES: [&str; 7] = ["use", "queue", "wait", "throughput", "blocked", "down", "capacity"];
const OF_STORES: [&str; 6] = ["level", "use", "wait", "queue", "put.wait", "put.queue"];

struct Figures<'a> {
    point: &'a Point,
    by_name: HashMap<&'a str, &'a Estimate>,
}

impl<'a> Figures<'a> {
    fn new(point: &'a Point) -> Self {
        Self { point, by_name: point.estimates.iter().map(|it| (it.name(), it)).collect() }
    }

    fn get(&self, line: &str, figure: &str) -> Option<&Estimate> {
        self.by_name.get(&*format!("{line}.{figure}")).copied()
    }

    fn mean(&self, line: &str, figure: &str) -> f64 {
        self.get(line, figure).map(Estimate::mean).filter(|mean| mean.is_finite()).unwrap_or(0.0)
    }

    /// The share of its time on shift or in overtime in which a resource could not have done more. A blocked unit is held up
    /// by another. It is infinite for one that is asked for and is never there.
    fn load(&self, line: &str) -> f64 {
        let [working, down, idle, blocked, capacity, queue] =
            ["working", "down", "idle", "blocked", "capacity", "queue"].map(|figure| self.mean(line, figure));
        match (working + down + idle + blocked).max(capacity) {
            0.0 if queue > 0.0 => f64::INFINITY,
            0.0 => 0.0,
            present => (working + down) / present,
        }
    }

    fn table(&self, section: &mut Section, what: &str, lines: &[&str], figures: &[&str]) {
        let is_resource = what == "resource";
        let figures: Vec<_> =
            figures.iter().filter(|figure| lines.iter().any(|line| self.mean(line, figure) != 0.0)).collect();
        if figures.is_empty() {
            return;
        }
        let headings: String = [&what]
            .into_iter()
            .chain(figures.iter().copied())
            .map(|name| format!(r#"<th scope="col">{name}</th>"#))
            .collect();
        let row = |line: &&str| {
            let cells: String =
                figures.iter().map(|figure| cell(self.get(line, figure), self.point)).collect();
            format!(r#"<tr><th scope="row">{}</th>{cells}</tr>"#, xml(line))
        };
        let [start, end] = scrolling_table(&format!("Figures of each {what}"), "sortable", &headings);
        section.allow(60_000);
        section.push(&start);
        let left_out = section.fit(lines.iter().map(row));
        let mut meanings = String::new();
        for figure in figures {
            put!(
                meanings,
                "<div><dt>{figure}</dt><dd>{}</dd></div>",
                of_line(figure, is_resource).unwrap_or_default()
            );
        }
        section.push(&format!(r#"{end}<dl class="meanings">{meanings}</dl>"#));
        section.left_out(left_out, "rows, which --csv has");
    }

    fn bottleneck(&self, queues: &Queues<'_>, resources: &[&str], stores: &[&str]) -> Option<String> {
        let Some(&first) = resources.first().filter(|first| self.load(first) > 0.0) else {
            let fullest = stores.first().filter(|store| self.mean(store, "put.queue") > 0.0)?;
            let (name, peak) = (xml(fullest), queues.peak(fullest, Gauge::PutQueue).unwrap_or_default());
            return Some(format!(
                "The longest queue for room is at <strong>{name}</strong>, so the bottleneck is what takes from it. {peak}"
            ));
        };
        if self.load(first).is_infinite() {
            let name = xml(first);
            return Some(format!(
                "The bottleneck is <strong>{name}</strong>. It is asked for, and never has a unit on shift."
            ));
        }
        let (name, load, wait) = (xml(first), percent(self.load(first)), brief(self.mean(first, "wait")));
        let doing = if self.mean(first, "down") > 0.0 { "at work or down" } else { "at work" };
        let mut text = match resources.get(1) {
            Some(next) => format!(
                "The bottleneck is <strong>{name}</strong>. It is {doing} for {load} of its time on shift, and {} comes next with {}.",
                xml(next),
                percent(self.load(next))
            ),
            None => format!(
                "The only resource is <strong>{name}</strong>. It is {doing} for {load} of its time on shift."
            ),
        };
        if self.mean(first, "wait") > 0.0 {
            text += &format!(
                " A request waits {wait} for it on average. {}",
                queues.peak(first, Gauge::Queue).unwrap_or_default()
            );
        }
        let longest =
            resources.iter().max_by(|a, b| self.mean(a, "wait").total_cmp(&self.mean(b, "wait")))?;
        if self.mean(longest, "wait") > self.mean(first, "wait") {
            text += &format!(
                " The longest mean wait is elsewhere: {} for {}.",
                brief(self.mean(longest, "wait")),
                xml(longest)
            );
        }
        Some(text)
    }
}

/// The names of the resources, the most loaded first, and of the stores, the one with the longest queue for room first.
pub(super) fn ranked<'a>(study: &Study, queues: &Queues<'a>) -> [Vec<&'a str>; 2] {
    let figures = Figures::new(&study.points[queues.point]);
    let [mut resources, mut stores] = [true, false].map(|wanted| {
        Vec::from_iter(queues.names().iter().filter(|line| line.1 == wanted).map(|line| line.0.as_str()))
    });
    resources.sort_by(|a, b| figures.load(b).total_cmp(&figures.load(a)));
    stores.sort_by(|a, b| figures.mean(b, "put.queue").total_cmp(&figures.mean(a, "put.queue")));
    [resources, stores]
}

pub(super) fn section(study: &Study, queues: &Queues<'_>) -> Section {
    let (figures, [resources, stores]) = (Figures::new(&study.points[queues.point]), ranked(study, queues));
    let mut section = Section::new("overview", "Overview", 0);
    figures
        .bottleneck(queues, &resources, &stores)
        .into_iter()
        .for_each(|text| section.push(&format!(r#"<p class="lead">{text}</p>"#)));
    section.note(&format!(
        "Means over the measured time{}, in the model's unit of time.",
        of_point(study, queues.point)
    ));
    figures.table(&mut section, "resource", &resources, &OF_RESOURCES);
    figures.table(&mut section, "store", &stores, &OF_STORES);
    section
}
