//! A pair of axes with marks on them, as SVG whose colours come from the page's style sheet.

use super::html::{brief, instant, put, shortened, spread, xml};
use crate::stats::profile::DAYS;

const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 230.0;
const LEFT: f64 = 48.0;
const RIGHT: f64 = WIDTH - 22.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 40.0;

/// A range of values, with labels at some of them.
pub(super) struct Scale {
    low: f64,
    high: f64,
    step: f64,
    ticks: Vec<(f64, String)>,
    /// Into how many parts smaller ticks divide a step.
    parts: u32,
    meaning: Meaning,
}

/// What the script must know of an axis to read it out, and to put the replay's cursor on it.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Time,
    /// The time within a cycle, which is the whole axis.
    Cycle,
    Day,
}

impl Scale {
    /// Just covers the finite values.
    pub(super) fn tight(values: impl IntoIterator<Item = f64>) -> Self {
        Self::covering(values, false, 5.5)
    }

    /// Just covers some model times, with enough ticks to read off when a peak was.
    pub(super) fn time(values: impl IntoIterator<Item = f64> + Clone) -> Self {
        let fine = Self::covering(values.clone(), false, 10.0);
        let fits = fine.ticks.iter().map(|tick| tick.1.len() + 1).max().unwrap_or(0) * fine.ticks.len() <= 44;
        let scale = if fits { fine } else { Self::tight(values) };
        let is_two = (scale.step.log10().rem_euclid(1.0) - 2f64.log10()).abs() < 0.01;
        Self { parts: if is_two { 4 } else { 5 }, meaning: Meaning::Time, ..scale }
    }

    /// The time within a cycle, which for a day is in hours.
    pub(super) fn cycle(cycle: f64) -> Self {
        if !DAYS.contains(&cycle) {
            return Self { meaning: Meaning::Cycle, ..Self::time([0.0, cycle]) };
        }
        let ticks = (0..=8).map(|at| (f64::from(at) * cycle / 8.0, (3 * at).to_string())).collect();
        Self { low: 0.0, high: cycle, step: cycle / 8.0, ticks, parts: 3, meaning: Meaning::Day }
    }

    /// What to call the axis of [`cycle`](Self::cycle).
    pub(super) fn name_of_cycle(cycle: f64) -> String {
        if DAYS.contains(&cycle) {
            "hour of the day".into()
        } else {
            format!("time in a cycle of {}", brief(cycle))
        }
    }

    /// Covers the finite values, from one round number to another.
    pub(super) fn round(values: impl IntoIterator<Item = f64>) -> Self {
        Self::covering(values, true, 5.5)
    }

    fn covering(values: impl IntoIterator<Item = f64>, ends_on_ticks: bool, most_steps: f64) -> Self {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let drawable = values.into_iter().filter(|value| value.abs() < 1e300);
        let (mut low, mut high) = drawable.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        if low > high {
            (low, high) = (0.0, 1.0);
        } else if high - low <= (high.abs() * 1e-9).max(1e-300) {
            let margin = if high.abs() < 1e-290 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (if low == 0.0 { 0.0 } else { low - margin }, high + margin);
        }
        let rough = (high - low) / most_steps;
        let power = 10_f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|it| it * power >= rough).unwrap_or(10.0);
        if ends_on_ticks {
            (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        }
        let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
        let size = low.abs().max(high.abs());
        let tick = |index: i64| (index as f64 * step, label(index as f64 * step, step, size));
        Self { low, high, step, ticks: (first..=last).map(tick).collect(), parts: 1, meaning: Meaning::Plain }
    }

    /// The names at 0, 1, 2 and so on.
    pub(super) fn named(names: &[&str]) -> Self {
        let tick = |index: usize| (index as f64, shortened(names[index], 10));
        Self {
            low: -0.3,
            high: names.len() as f64 - 0.7,
            step: 1.0,
            ticks: spread(names.len(), 6).map(tick).collect(),
            parts: 1,
            meaning: Meaning::Plain,
        }
    }

    /// Ticks as far apart as its own, from its start to any end.
    pub(super) fn ticks_until(self, end: f64) -> impl Iterator<Item = (f64, String)> {
        let indices = (self.low / self.step - 1e-6).ceil() as i64..=(end / self.step + 1e-6) as i64;
        indices
            .map(move |index| index as f64 * self.step)
            .map(move |value| (value, label(value, self.step, end)))
    }

    fn small_ticks(&self) -> impl Iterator<Item = f64> {
        let step = self.step / f64::from(self.parts);
        let indices = (self.low / step).ceil() as i64..=(self.high / step) as i64;
        indices.filter(|_| self.parts > 1).map(move |index| index as f64 * step)
    }

    /// Where a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

/// A tick's value with the digits that tell it from the next.
fn label(value: f64, step: f64, size: f64) -> String {
    let magnitude = |value: f64| (value.log10() + 1e-9).floor();
    if value == 0.0 {
        "0".into()
    } else if (1e-3..1e6).contains(&size) {
        format!("{value:.*}", (-magnitude(step)).max(0.0) as usize)
    } else {
        format!("{value:.*e}", (magnitude(value.abs()) - magnitude(step)).max(0.0) as usize)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub half_width: Option<f64>,
}

impl Point {
    /// The ends of its interval.
    pub(super) fn ends(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|side| self.y + side * self.half_width.unwrap_or(0.0))
    }
}

/// The attributes from which the script reads a line's values.
fn readings(name: &str, points: &[Point]) -> String {
    let text = |Point { x, y, half_width }: &Point| {
        let half = half_width.filter(|half| half.is_finite()).map(|half| format!(",{}", brief(half)));
        format!("{},{}{}", instant(*x), instant(*y), half.unwrap_or_default())
    };
    let values: Vec<_> = points.iter().filter(|point| point.y.is_finite()).map(text).collect();
    format!(r#"data-name="{}" data-values="{}""#, xml(&shortened(name, 80)), values.join(" "))
}

pub(super) struct Plot {
    x: Scale,
    y: Scale,
    marks: String,
}

impl Plot {
    pub(super) fn new(x: Scale, y: Scale) -> Self {
        Self { x, y, marks: String::new() }
    }

    fn at(&self, (x, y): (f64, f64)) -> (f64, f64) {
        (LEFT + self.x.share(x) * (RIGHT - LEFT), BOTTOM - self.y.share(y) * (BOTTOM - TOP))
    }

    /// Joins the points, and leaves a gap at any that is not finite.
    fn path(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let (mut path, mut last) = (String::new(), None);
        for point in points {
            let (x, y) = self.at(point);
            let place = point.1.is_finite().then(|| format!("{x:.1} {y:.1}"));
            if let Some(place) = place.as_ref().filter(|_| place != last) {
                path.extend([if last.is_some() { "L" } else { "M" }, place]);
            }
            last = place;
        }
        path
    }

    /// A line that only guides the eye from one estimate to the next.
    pub(super) fn join(&mut self, colour: usize, points: impl IntoIterator<Item = (f64, f64)>) {
        let path = self.path(points);
        put!(self.marks, r#"<path class="line c{colour}" d="{path}"/>"#);
    }

    /// A line whose points can be read out, with the band of their intervals.
    pub(super) fn line(&mut self, colour: usize, name: &str, points: &[Point]) {
        for run in points
            .split(|point| point.half_width.is_none_or(|half| !(point.y + half).is_finite()))
            .filter(|run| run.len() > 1)
        {
            let edge = |point: &Point, side: f64| (point.x, point.y + side * point.half_width.unwrap_or(0.0));
            let outline = self
                .path(run.iter().map(|it| edge(it, 1.0)).chain(run.iter().rev().map(|it| edge(it, -1.0))));
            put!(self.marks, r#"<path class="band c{colour}" d="{outline}z"/>"#);
        }
        let (path, readings) =
            (self.path(points.iter().map(|point| (point.x, point.y))), readings(name, points));
        put!(self.marks, r#"<path class="line c{colour}" d="{path}" {readings}/>"#);
    }

    /// A line whose values each hold until the next, and the last until an end.
    pub(super) fn steps(&mut self, colour: usize, name: &str, points: &[(f64, f64)], end: f64) {
        let ends = points.iter().skip(1).map(|point| point.0).chain([end]);
        let path = self
            .path(points.iter().zip(ends).flat_map(|(&(time, value), end)| [(time, value), (end, value)]));
        let readings =
            readings(name, &Vec::from_iter(points.iter().map(|&(x, y)| Point { x, y, half_width: None })));
        put!(self.marks, r#"<path class="line c{colour}" d="{path}" data-steps="" {readings}/>"#);
    }

    /// Shades the time before an instant.
    pub(super) fn warm_up(&mut self, end: f64) {
        let (width, height) = (self.at((end, 0.0)).0 - LEFT, BOTTOM - TOP);
        if width > 0.0 {
            put!(self.marks, r#"<path class="warm-up" d="M{LEFT} {TOP}h{width:.1}v{height}H{LEFT}z"/>"#);
        }
    }

    /// A point with its interval, and the text that pointing at it shows.
    pub(super) fn estimate(&mut self, colour: usize, point: (f64, f64), half_width: Option<f64>, text: &str) {
        let (x, y) = self.at(point);
        let whisker = half_width.filter(|half| half.is_finite()).map_or_else(String::new, |half| {
            let [low, high] = [-half, half].map(|offset| self.at((point.0, point.1 + offset)).1);
            format!(r#"<path d="M{:.1} {low:.1}h5h-2.5V{high:.1}h-2.5h5"/>"#, x - 2.5)
        });
        let text = xml(text);
        put!(
            self.marks,
            r#"<g class="estimate c{colour}"><title>{text}</title>{whisker}<circle cx="{x:.1}" cy="{y:.1}" r="2"/></g>"#
        );
    }

    /// The area under bars, each with its start, its end and its height.
    pub(super) fn bars(&mut self, colour: usize, name: &str, bars: &[[f64; 3]]) {
        let (Some(first), Some(last)) = (bars.first(), bars.last()) else { return };
        let tops = bars.iter().flat_map(|&[start, end, height]| [(start, height), (end, height)]);
        let path = self.path([(first[0], 0.0)].into_iter().chain(tops).chain([(last[1], 0.0)]));
        let middles: Vec<_> = bars
            .iter()
            .map(|&[start, end, y]| Point { x: start.midpoint(end), y, half_width: None })
            .collect();
        put!(self.marks, r#"<path class="area c{colour}" d="{path}" {}/>"#, readings(name, &middles));
    }

    pub(super) fn figure(&self, title: &str, x_name: &str) -> String {
        let (title, x_name, mut out) = (xml(title), xml(x_name), String::new());
        put!(out, "<figure><figcaption>{title}</figcaption>");
        let axes = format!(
            "{LEFT} {RIGHT} {:e} {:e} {BOTTOM} {TOP} {:e} {:e}",
            self.x.low, self.x.high, self.y.low, self.y.high
        );
        let meaning = ["plain", "time", "cycle", "day"][self.x.meaning as usize];
        put!(
            out,
            r#"<svg class="plot" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{title} against {x_name}" data-axes="{axes}" data-x="{meaning}">"#
        );
        for (value, label) in &self.y.ticks {
            let y = self.at((0.0, *value)).1;
            put!(out, r#"<path class="rule" d="M{LEFT} {y:.1}H{RIGHT}"/>"#);
            put!(out, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 6.0, y + 4.0);
        }
        let small: String = self
            .x
            .small_ticks()
            .map(|value| format!("M{:.1} {BOTTOM}v2.5", self.at((value, 0.0)).0))
            .collect();
        put!(out, r#"<path class="axis" d="M{LEFT} {BOTTOM}H{RIGHT}{small}"/>"#);
        for (value, label) in &self.x.ticks {
            let x = self.at((*value, 0.0)).0;
            put!(out, r#"<path class="axis" d="M{x:.1} {BOTTOM}v5"/>"#);
            put!(out, r#"<text x="{x:.1}" y="{}" text-anchor="middle">{}</text>"#, BOTTOM + 17.0, xml(label));
        }
        let centre = (LEFT + RIGHT) / 2.0;
        put!(out, r#"<text x="{centre}" y="{}" text-anchor="middle">{x_name}</text>"#, HEIGHT - 5.0);
        out + &self.marks + "</svg></figure>"
    }
}

#[cfg(test)]
mod tests {
    use super::Scale;

    #[test]
    fn ticks_are_round() {
        let labels = |scale: Scale| scale.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ");
        assert_eq!(labels(Scale::round([4.68, 7.64])), "4 5 6 7 8");
        assert_eq!(labels(Scale::time([0.0, 100.0])), "0 10 20 30 40 50 60 70 80 90 100");
        assert_eq!(labels(Scale::tight([0.0, 0.3])), "0 0.1 0.2 0.3");
        assert_eq!(labels(Scale::tight([0.0, 2.2e6])), "0 5e5 1.0e6 1.5e6 2.0e6");
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_values_give_a_few_ticks(values in proptest::collection::vec(proptest::num::f64::ANY, 0..4)) {
            for scale in [Scale::round(values.clone()), Scale::tight(values)] {
                assert!((1..=9).contains(&scale.ticks.len()), "{:?}", scale.ticks);
                assert!(scale.ticks.iter().all(|tick| scale.share(tick.0).is_finite()));
            }
        }
    }
}
