//! Plain charts added to a model.

use std::time::Duration;

use scaena::prelude::*;

use super::seconds;

statechart! {
    chart Light(Duration) on () emits Duration {
        state Dark { on _ => Lit; }
        state Lit { on _ => Lit; after *self => Dark { cx.emit(cx.now()); } }
    }
}

#[test]
fn events_timers_and_outputs_follow_the_model_and_its_unit() {
    let model = Model::new();
    model.set_unit(seconds(60));
    let (light, out) = (model.add("light", Light::new(seconds(120))), model.probe());
    model.connect(light, out);
    model.measure(light);
    [1.0, 2.0, 6.0].into_iter().for_each(|time| _ = model.kernel().send_at(time, light, ()));
    let mut run = Simulation::new(model);
    run.run_until(10.0).unwrap();
    assert_eq!(run.actor(out).messages(), [(4.0, seconds(240)), (8.0, seconds(480))]);
    assert_eq!(run.results().get("light.Lit").unwrap(), 0.5);
    assert!(run.kernel().state_of(light).is_in(LightState::Dark));
}

#[test]
fn a_period_that_f64_cannot_hold_does_not_drift() {
    statechart! { chart Ticker on () with u32 { state Only { every Duration::from_millis(100) => { *cx.io += 1; } } } }
    for resolution in [None, Some(0.001), Some(0.25)] {
        let model = Model::new();
        resolution.inspect(|&resolution| model.set_resolution(resolution));
        let ticker = model.add("ticker", (Ticker::new(), 0));
        let mut run = Simulation::new(model);
        run.run_until(1000.0).unwrap();
        let count = *run.actor(ticker).io();
        // With coarse ticks the next timer rounds to this instant too.
        assert_eq!(count, if resolution == Some(0.25) { 10_001 } else { 10_000 });
    }
}

#[test]
fn a_chart_that_has_started_goes_on_from_its_own_clock() {
    let mut light = Light::new(seconds(5));
    light.start(drop).unwrap();
    light.dispatch((), drop).unwrap();
    light.advance_to(seconds(2), drop).unwrap();
    let model = Model::new();
    let out = model.probe();
    let mut run = Simulation::new(model);
    run.run_until(10.0).unwrap();
    run.kernel().restructure(move |model| model.connect(model.add("light", light), out));
    run.run().unwrap();
    assert_eq!(run.actor(out).messages(), [(13.0, seconds(5))]);
}

#[test]
fn a_failed_block_ends_the_run() {
    #[derive(Debug)]
    struct Jammed;
    statechart! { chart Motor on () fails Jammed { state Only { after seconds(3) => { Err(Jammed)?; } } } }
    let model = Model::new();
    model.add("motor", Motor::new());
    let error = Simulation::new(model).run().unwrap_err();
    assert!(
        error.to_string().contains("Jammed") && error.actor() == Some("motor") && error.time() == 3.0,
        "{error}"
    );
}
