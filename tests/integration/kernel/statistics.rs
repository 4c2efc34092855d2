//! Counters, tallies, levels, series and metrics.

use scaena::prelude::*;

use super::script::{assert_near, at, on_message, run_until};

fn names(results: &Results) -> Vec<&str> {
    results.figures().map(|figure| figure.name()).collect()
}

#[test]
fn a_tally_keeps_its_precision_far_from_zero() {
    let model = Model::new();
    let tally = model.tally("t");
    for value in [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0, 9.0] {
        model.kernel().record(tally, 1e9 + value);
    }
    let results = run_until(model, 0.0).results();
    let get = |name| results.get(name).unwrap();
    assert_eq!([get("t.count"), get("t.min"), get("t.max")], [8.0, 1e9 + 2.0, 1e9 + 9.0]);
    assert_near(get("t") - 1e9, 5.0, 1e-6);
    assert_near(get("t.deviation"), (32f64 / 7.0).sqrt(), 1e-6);
}

#[test]
fn what_is_not_defined_is_nan() {
    let model = Model::new();
    model.quantiles(model.tally("t"), [0.5]);
    model.counter("c");
    model.level("l", 3.0);
    let results = run_until(model, 0.0).results();
    for name in ["t", "t.deviation", "t.min", "t.max", "t.p50", "c.rate"] {
        assert!(results.get(name).unwrap().is_nan(), "{name}");
    }
    assert_eq!(["t.count", "c", "l"].map(|name| results.get(name).unwrap()), [0.0, 0.0, 3.0]);
}

#[test]
fn quantiles_are_within_half_a_percent_on_both_sides_of_zero() {
    let model = Model::new();
    let tally = model.tally("t");
    model.quantiles(tally, [0.0, 0.1, 0.2, 0.5, 0.999, 1.0]);
    (-2000..=8000).for_each(|value| model.kernel().record(tally, value.into()));
    let results = run_until(model, 0.0).results();
    let exact = [("0", -2000), ("10", -1000), ("20", 0), ("50", 3000), ("99.9", 7990), ("100", 8000)];
    for (percent, value) in exact {
        assert_near(results.get(&format!("t.p{percent}")).unwrap(), value.into(), 0.005);
    }
}

#[test]
fn a_histogram_has_half_open_bins_and_loses_nothing() {
    let model = Model::new();
    let tally = model.tally("t");
    model.histogram(tally, 1.0..3.0, 2);
    for value in [0.5, 1.0, 1.9, 2.0, 3.0, 7.0] {
        model.kernel().record(tally, value);
    }
    let results = run_until(model, 0.0).results();
    let (name, histogram) = results.histograms().next().unwrap();
    assert_eq!(histogram.bins().collect::<Vec<_>>(), [(1.0..2.0, 2.0), (2.0..3.0, 1.0)]);
    assert_eq!((name, histogram.below(), histogram.above()), ("t", 1.0, 2.0));
}

#[test]
fn a_level_is_weighted_by_time() {
    let model = Model::new();
    let level = model.level("l", 1.0);
    model.histogram(level, 0.0..6.0, 2);
    at(&model, 2.0, move |cx| cx.adjust(level, 4.0));
    at(&model, 3.0, move |cx| cx.record(level, -1.0));
    let results = run_until(model, 8.0).results();
    assert_eq!(["l", "l.min", "l.max"].map(|name| results.get(name).unwrap()), [0.25, -1.0, 5.0]);
    let (_, histogram) = results.histograms().next().unwrap();
    assert_eq!(histogram.bins().map(|bin| bin.1).collect::<Vec<_>>(), [2.0, 1.0]);
    assert_eq!(histogram.below(), 5.0);
}

#[test]
fn a_long_series_stays_short_true_and_evenly_spread() {
    let model = Model::new();
    let series = model.series("s");
    let ramp = on_message(move |(), cx| cx.record(series, 2.0 * cx.now()));
    model.add("ramp", ramp.starting(|cx| _ = cx.every(1.0, ())));
    let results = run_until(model, 50_000.0).results();
    let (_, points) = results.series().next().unwrap();
    assert!((500..=1024).contains(&points.len()), "{}", points.len());
    assert_eq!((points[0].0, points[points.len() - 1].0), (1.0, 50_000.0));
    assert!(points.iter().all(|&(time, value)| value == 2.0 * time));
    assert!(points.windows(2).all(|pair| (1.0..250.0).contains(&(pair[1].0 - pair[0].0))));
}

#[test]
fn metrics_come_first_in_their_own_order_and_may_replace_a_figure() {
    let model = Model::new();
    let made = model.nested("line").counter("made");
    model.kernel().count_by(made, 30);
    model.metric("hourly", move |results| results.rate(made) * 60.0);
    model.metric("line.made", |results| results.get("hourly").unwrap() + results.get("half").unwrap());
    model.figure("half", move |results| results.count(made) / 2.0);
    let results = run_until(model, 10.0).results();
    assert_eq!(names(&results), ["hourly", "line.made", "line.made.rate", "half"]);
    assert_eq!(results.get("line.made"), Ok(195.0));
}

#[test]
fn results_print_as_a_table_and_suggest_names() {
    let model = Model::new();
    model.kernel().count(model.counter("served"));
    let results = run_until(model, 3.0).results();
    assert_eq!(results.to_string(), "from time 0 to 3\n  served       1\n  served.rate  0.33333");
    assert!(results.get("sevred").unwrap_err().to_string().ends_with("did you mean `served`?"));
}
