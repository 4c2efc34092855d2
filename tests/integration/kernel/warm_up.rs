//! Statistics start afresh when the warm-up ends.

use scaena::prelude::*;

use super::script::{at, run_until};

#[test]
fn all_statistics_are_reset_before_what_is_due_at_the_warm_up() {
    let model = Model::new();
    model.set_warm_up(10.0);
    let (counter, tally) = (model.counter("counter"), model.tally("tally"));
    let (level, series) = (model.level("level", 0.0), model.series("series"));
    model.quantiles(tally, [1.0]);
    model.histogram(level, 0.0..10.0, 1);
    for (time, value) in [(1.0, 100.0), (9.0, 3.0), (10.0, 2.0), (15.0, 4.0)] {
        at(&model, time, move |cx| {
            cx.count(counter);
            cx.record(tally, value);
            cx.record(level, value);
            cx.record(series, value);
        });
    }
    let results = run_until(model, 20.0).results();
    assert_eq!((results.measured_time(), results.count(counter), results.rate(counter)), (10.0, 2.0, 0.2));
    assert_eq!((results.mean(tally), results.mean(level), results.get("level.max")), (3.0, 3.0, Ok(4.0)));
    assert!(results.get("tally.p100").unwrap() <= 4.0);
    let (_, histogram) = results.histograms().next().unwrap();
    assert_eq!((histogram.bins().next().unwrap().1, histogram.above()), (10.0, 0.0));
    assert_eq!(results.series().next().unwrap().1, [(10.0, 2.0), (15.0, 4.0)]);
}

#[test]
fn the_warm_up_ends_though_nothing_happens_then() {
    let model = Model::new();
    model.set_warm_up(10.0);
    let level = model.level("level", 0.0);
    at(&model, 5.0, move |cx| cx.record(level, 7.0));
    assert_eq!(run_until(model, 12.0).results().mean(level), 7.0);
}

#[test]
fn a_warm_up_can_be_set_during_the_run_unless_it_has_passed() {
    let model = Model::new();
    let counter = model.counter("counter");
    at(&model, 1.0, |cx| cx.restructure(|model| model.set_warm_up(2.5)));
    for time in [2.0, 3.0, 4.0] {
        at(&model, time, move |cx| cx.count(counter));
    }
    let mut run = run_until(model, 5.0);
    assert_eq!((run.results().count(counter), run.results().measured_time()), (2.0, 2.5));
    run.model().set_warm_up(4.0);
    assert!(run.run().unwrap_err().to_string().contains("does not lie ahead"));
}
