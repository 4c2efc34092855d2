//! A pair of axes with marks on them, as SVG whose colours come from the page's style sheet.

use super::html::{put, shortened, spread, xml};

const WIDTH: f64 = 340.0;
const HEIGHT: f64 = 230.0;
const LEFT: f64 = 48.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = HEIGHT - 40.0;

/// A range of values, with labels at some of them.
pub(super) struct Scale {
    low: f64,
    high: f64,
    step: f64,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    /// Just covers the finite values.
    pub(super) fn tight(values: impl IntoIterator<Item = f64>) -> Self {
        Self::covering(values, false)
    }

    /// Covers the finite values, from one round number to another.
    pub(super) fn round(values: impl IntoIterator<Item = f64>) -> Self {
        Self::covering(values, true)
    }

    fn covering(values: impl IntoIterator<Item = f64>, ends_on_ticks: bool) -> Self {
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let drawable = values.into_iter().filter(|value| value.abs() < 1e300);
        let (mut low, mut high) = drawable.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        if low > high {
            (low, high) = (0.0, 1.0);
        } else if high - low <= (high.abs() * 1e-9).max(1e-300) {
            let margin = if high.abs() < 1e-290 { 1.0 } else { high.abs() / 10.0 };
            (low, high) = (if low == 0.0 { 0.0 } else { low - margin }, high + margin);
        }
        let rough = (high - low) / 5.5;
        let power = 10_f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|it| it * power >= rough).unwrap_or(10.0);
        if ends_on_ticks {
            (low, high) = ((low / step + 1e-9).floor() * step, (high / step - 1e-9).ceil() * step);
        }
        let (first, last) = ((low / step - 1e-6).ceil() as i64, (high / step + 1e-6).floor() as i64);
        let size = low.abs().max(high.abs());
        let tick = |index: i64| (index as f64 * step, label(index as f64 * step, step, size));
        Self { low, high, step, ticks: (first..=last).map(tick).collect() }
    }

    /// The names at 0, 1, 2 and so on.
    pub(super) fn named(names: &[&str]) -> Self {
        let tick = |index: usize| (index as f64, shortened(names[index], 10));
        Self {
            low: -0.3,
            high: names.len() as f64 - 0.7,
            step: 1.0,
            ticks: spread(names.len(), 6).map(tick).collect(),
        }
    }

    /// Ticks as far apart as its own, from 0 to any end.
    pub(super) fn ticks_until(self, end: f64) -> impl Iterator<Item = (f64, String)> {
        let values = (0..=(end / self.step + 1e-6) as u32).map(move |index| f64::from(index) * self.step);
        values.map(move |value| (value, label(value, self.step, self.high)))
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
    pub(super) fn line(&mut self, colour: usize, points: impl IntoIterator<Item = (f64, f64)>) {
        let (mut path, mut last) = (String::new(), None);
        for point in points {
            let (x, y) = self.at(point);
            let place = point.1.is_finite().then(|| format!("{x:.1} {y:.1}"));
            if let Some(place) = place.as_ref().filter(|_| place != last) {
                path.extend([if last.is_some() { "L" } else { "M" }, place]);
            }
            last = place;
        }
        put!(self.marks, r#"<path class="line c{colour}" d="{path}"/>"#);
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

    /// The area under a line that starts and ends at zero.
    pub(super) fn area(&mut self, colour: usize, points: impl IntoIterator<Item = (f64, f64)>) {
        let place = |(x, y): (f64, f64)| format!("{x:.1} {y:.1}");
        let places: Vec<_> = points.into_iter().map(|point| place(self.at(point))).collect();
        put!(self.marks, r#"<path class="area c{colour}" d="M{}"/>"#, places.join("L"));
    }

    pub(super) fn figure(&self, title: &str, x_name: &str) -> String {
        let (title, x_name, mut out) = (xml(title), xml(x_name), String::new());
        put!(out, "<figure><figcaption>{title}</figcaption>");
        put!(
            out,
            r#"<svg class="plot" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{title} against {x_name}">"#
        );
        for (value, label) in &self.y.ticks {
            let y = self.at((0.0, *value)).1;
            put!(out, r#"<path class="rule" d="M{LEFT} {y:.1}H{RIGHT}"/>"#);
            put!(out, r#"<text x="{}" y="{:.1}" text-anchor="end">{label}</text>"#, LEFT - 6.0, y + 4.0);
        }
        put!(out, r#"<path class="axis" d="M{LEFT} {BOTTOM}H{RIGHT}"/>"#);
        for (value, label) in &self.x.ticks {
            let x = self.at((*value, 0.0)).0;
            put!(out, r#"<path class="axis" d="M{x:.1} {BOTTOM}v4"/>"#);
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
