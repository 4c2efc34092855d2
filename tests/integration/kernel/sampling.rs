//! Sampling a value at a fixed interval.

use scaena::prelude::*;

/// A value that becomes 5 at time 2.
fn sampled(interval: Time) -> Simulation {
    let model = Model::new();
    let value = model.shared(1.0);
    model.sample_every("value", interval, move |cx| cx.get(value));
    model.process("setter", async move |cx| {
        cx.delay(2.0).await;
        cx.set(value, 5.0);
        Ok(())
    });
    Simulation::new(model)
}

fn course(run: &Simulation) -> Vec<(Time, f64)> {
    run.results().series().find(|series| series.0 == "value.course").unwrap().1.to_vec()
}

#[test]
fn a_sample_sees_its_instant_settled_and_goes_on_to_the_horizon() {
    let mut run = sampled(1.0);
    run.run_until(4.0).unwrap();
    assert_eq!(course(&run), [(0.0, 1.0), (1.0, 1.0), (2.0, 5.0), (3.0, 5.0), (4.0, 5.0)]);
    assert_eq!(run.results().get("value").unwrap(), 3.4);
}

#[test]
fn sampling_alone_keeps_no_run_going_and_a_gap_is_noted() {
    let mut run = sampled(1.5);
    run.model().sample_every("other", 0.7, |_| 0.0);
    run.run().unwrap();
    assert!(
        run.now() < 3.0
            && run.results().notes().all(|note| note.contains("with no horizon, the run went on"))
    );
    let later = run.model().probe();
    run.kernel().send_at(7.0, later, ());
    run.run_until(9.0).unwrap();
    assert_eq!(course(&run), [(0.0, 1.0), (1.5, 1.0), (7.5, 5.0), (9.0, 5.0)]);
    assert!(run.results().notes().any(|note| note.contains("`value` lacks the samples")));
}

#[test]
fn the_times_do_not_drift() {
    let mut run = sampled(0.1);
    run.run_until(10_000.0).unwrap();
    assert_eq!(run.results().get("value.count").unwrap(), 100_001.0);
}

#[test]
fn a_bad_interval_is_refused() {
    for interval in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(sampled(interval).run().unwrap_err().to_string().contains("the interval of `value`"));
    }
    let model = Model::new();
    model.set_resolution(1.0);
    model.sample_every("value", 0.1, |_| 0.0);
    assert!(
        Simulation::new(model)
            .run_until(1.0)
            .unwrap_err()
            .to_string()
            .contains("too short to move the clock")
    );
}

#[test]
fn the_last_sample_falls_on_a_decimal_horizon() {
    let mut run = sampled(0.1);
    run.run_until(0.3).unwrap();
    assert_eq!(run.results().get("value.count").unwrap(), 4.0);
}

#[test]
fn partitions_need_a_horizon() {
    let mut run = sampled(1.0);
    run.model().partition("east").probe::<()>();
    assert!(run.run().unwrap_err().to_string().contains("needs a horizon"));
}
