//! The queue and the use of each resource and store over time, as means over replications.

use super::courses::{Course, Courses, LineCourses};
use super::html::{Section, brief, instant, xml};
use super::plot::{Plot, Point, Scale};
use super::sample_run::SampleRun;
use super::sweeps::of_point;
use crate::Time;
use crate::experiment::outputs::lines::Gauge;
use crate::experiment::study::Study;
use crate::experiment::study::estimate::Estimate;
use crate::stats::profile::DAYS;

/// The replications of one point whose levels were followed.
pub(super) struct Queues<'a> {
    study: &'a Study,
    pub point: usize,
    runs: Vec<(Time, &'a Courses)>,
    warm_up: Time,
    /// The model's cycle, if the measured time has at least two.
    cycle: Option<Time>,
}

impl<'a> Queues<'a> {
    pub(super) fn new(study: &'a Study, samples: &'a [SampleRun]) -> Option<Self> {
        let first = samples.iter().find(|sample| sample.courses.is_some())?;
        let runs: Vec<_> =
            samples.iter().filter_map(|sample| Some((sample.end, sample.courses.as_ref()?))).collect();
        let warm_up = runs[0].1.measured_from;
        let cycle = runs[0].1.cycle.filter(|cycle| first.end - warm_up >= 2.0 * cycle);
        Some(Self { study, point: first.job.point, runs, warm_up, cycle })
    }

    /// The name of each line, with whether it is a resource.
    pub(super) fn names(&self) -> &'a [(String, bool)] {
        &self.runs[0].1.names
    }

    /// One gauge of a line, or its share of another, over the run or over the cycle.
    fn curve(&self, name: &str, gauge: Gauge, of: Option<Gauge>, cycle: Option<Time>) -> Vec<Point> {
        let lines = || {
            self.runs
                .iter()
                .filter_map(|(end, run)| Some((*end, run.lines.iter().find(|line| line.name == name)?)))
        };
        let length =
            lines().flat_map(|it| &it.1.gauges).map(|course| course.stretches.length).fold(0.0, f64::max);
        let means = |course: &Course, end| match cycle.and(course.profile.as_ref()) {
            Some(profile) => profile.periods().map(|period| period.1).collect(),
            None => course.stretches.means(length, end),
        };
        let mut estimates = Vec::new();
        for (end, line) in lines() {
            let (values, wholes) = (
                means(&line.gauges[gauge as usize], end),
                of.map(|of| means(&line.gauges[of as usize], end)),
            );
            estimates.resize_with(estimates.len().max(values.len()), || Estimate::new("".into(), false));
            for (at, value) in values.into_iter().enumerate() {
                let whole = wholes.as_ref().map_or(1.0, |wholes| wholes[at]);
                estimates[at].add(if whole > 0.0 { value / whole } else { f64::NAN }, None);
            }
        }
        let length = cycle.map_or(length, |cycle| cycle / estimates.len() as f64);
        let point = |(at, estimate): (usize, &Estimate)| Point {
            x: (at as f64 + 0.5) * length,
            y: estimate.mean(),
            half_width: estimate.half_width(),
        };
        estimates.iter().enumerate().map(point).collect()
    }

    /// A sentence on when a line's queue is longest.
    pub(super) fn peak(&self, name: &str, gauge: Gauge) -> Option<String> {
        let curve = self.curve(name, gauge, None, self.cycle);
        let is_measured = |point: &&Point| self.cycle.is_some() || point.x >= self.warm_up;
        let peak = curve
            .iter()
            .filter(is_measured)
            .filter(|point| point.y > 0.0)
            .max_by(|a, b| a.y.total_cmp(&b.y))?;
        let (from, to) = (peak.x - curve[0].x, peak.x + curve[0].x);
        let when = match self.cycle {
            Some(cycle) if DAYS.contains(&cycle) => {
                let [from, to] = [from, to].map(|time| (time / cycle * 1440.0).round() as u32);
                format!("{:02}:{:02} to {:02}:{:02}", from / 60, from % 60, to / 60, to % 60)
            }
            Some(cycle) => format!("{} to {} in each cycle of {}", brief(from), brief(to), brief(cycle)),
            None => format!("time {} to {}", instant(from), instant(to)),
        };
        Some(format!("Its queue is longest from {when}, with {} waiting on average.", brief(peak.y)))
    }

    fn plot(&self, title: &str, (name, points): (&str, Vec<Point>), cycle: Option<Time>) -> String {
        let end = self.runs.iter().map(|run| run.0).fold(0.0, f64::max);
        let x = cycle.map_or_else(|| Scale::time([0.0, end]), Scale::cycle);
        let values = points.iter().flat_map(|point| [0.0, point.y, point.ends()[1].min(2.0 * point.y)]);
        let mut plot = Plot::new(x, Scale::round(values));
        plot.warm_up(if cycle.is_some() { 0.0 } else { self.warm_up });
        plot.line(0, name, &points);
        plot.figure(title, &cycle.map_or("time".into(), Scale::name_of_cycle))
    }

    fn plots_of(&self, LineCourses { name, is_resource, .. }: &LineCourses) -> String {
        let mut plots = String::new();
        for cycle in self.cycle.map(Some).into_iter().chain([None]) {
            let curve = |label, gauge, of| (label, self.curve(name, gauge, of, cycle));
            let mut parts = match is_resource {
                true => vec![
                    ("queue", curve("waiting", Gauge::Queue, None)),
                    ("use", curve("use", Gauge::Level, Some(Gauge::Capacity))),
                ],
                false => vec![
                    ("level", curve("level", Gauge::Level, None)),
                    ("queue", curve("waiting to take", Gauge::Queue, None)),
                    ("put.queue", curve("waiting to put", Gauge::PutQueue, None)),
                ],
            };
            let on_shift = curve("on shift", Gauge::Capacity, None);
            if *is_resource && on_shift.1.windows(2).any(|pair| (pair[0].y - pair[1].y).abs() > 1e-6) {
                parts.push(("capacity", on_shift));
            }
            parts
                .into_iter()
                .for_each(|(figure, curve)| plots += &self.plot(&format!("{name}.{figure}"), curve, cycle));
        }
        format!(r#"<h3>{}</h3><div class="plots">{plots}</div>"#, xml(name))
    }

    /// `order` has the names of the lines.
    pub(super) fn section(&self, order: &[&str]) -> Section {
        let mut section = Section::new("queues", "Queues over time", 700_000);
        let (first, count, point) = (self.runs[0].1, self.runs.len(), of_point(self.study, self.point));
        let source = match count {
            1 => format!("From one replication{point}; with more, a band shows the 95% interval."),
            _ => format!("Means over {count} replications{point}, with a band for the 95% interval."),
        };
        let folded = self
            .cycle
            .map(|_| " The plots over the cycle take all its repeats together.")
            .unwrap_or_default();
        let shaded = if self.warm_up > 0.0 { " The warm-up is shaded." } else { "" };
        section.note(&format!(
            "{source}{folded}{shaded} The order is that of the overview. A use above 1 is overtime."
        ));
        let lines = order.iter().filter_map(|name| first.lines.iter().find(|line| line.name == *name));
        let left_out = section.fit(Vec::from_iter(lines).into_iter().map(|line| self.plots_of(line)));
        section.left_out(left_out + first.names.len() - first.lines.len(), "resources and stores");
        section
    }
}
