//! Dense and ticked time, units and infinity.

use std::time::Duration;

use scaena::prelude::*;

use super::script::{on_message, on_start, run_until};

fn ticked(resolution: Time) -> Model {
    let model = Model::new();
    model.set_resolution(resolution);
    model
}

#[test]
fn ten_tenths_meet_one_only_with_a_resolution() {
    let meet = |model: Model| {
        let probe = model.probe();
        let walker = on_message(move |steps: u8, cx| match steps {
            10 => cx.send(probe, ()),
            _ => _ = cx.schedule(0.1, steps + 1),
        });
        model.kernel().send(model.add("walker", walker), 0);
        run_until(model, 1.0).actor(probe).messages() == [(1.0, ())]
    };
    assert_eq!([ticked(0.1), ticked(0.001), Model::new()].map(meet), [true, true, false]);
}

#[test]
fn delays_round_to_the_nearest_tick_and_horizons_down() {
    let model = ticked(1.0);
    let probe = model.probe();
    for delay in [0.4, 0.6, 2.4, 2.6] {
        model.kernel().send_in(delay, probe, delay);
    }
    let run = run_until(model, 2.9);
    assert_eq!(run.actor(probe).messages(), [(0.0, 0.4), (1.0, 0.6), (2.0, 2.4)]);
    assert_eq!(run.now(), 2.0);
}

#[test]
fn a_horizon_summed_in_floating_point_loses_no_tick() {
    let (mut run, mut horizon) = (Simulation::new(ticked(0.1)), 0.0);
    for tick in 1..=10_000 {
        horizon += 0.1;
        run.run_until(horizon).unwrap();
        assert_eq!(run.now(), f64::from(tick) / 10.0);
    }
}

#[test]
fn every_kind_of_delay_is_in_the_models_unit() {
    let model = Model::new();
    model.set_unit(Duration::from_secs(60));
    let (probe, cx) = (model.probe(), model.kernel());
    let borrowed = &Empirical::new([5.0]).unwrap();
    cx.send_in(Duration::from_secs(90), probe, ());
    cx.send_in(2, probe, ());
    cx.send_in(Constant(3.0), probe, ());
    cx.send_in(model.stream("four", Constant(4.0)), probe, ());
    cx.send_in(borrowed, probe, ());
    assert_eq!(
        run_until(model, 9.0).actor(probe).messages(),
        [1.5, 2.0, 3.0, 4.0, 5.0].map(|time| (time, ()))
    );
}

#[test]
fn infinity_never_comes_due_and_the_clock_stays_finite() {
    for model in [Model::new(), ticked(0.5)] {
        let probe = model.probe();
        let sender = on_start(move |cx| {
            cx.send_in(f64::INFINITY, probe, "never");
            cx.send_at(f64::INFINITY, probe, "never");
            cx.every(f64::INFINITY, ());
            cx.send_in(2.0, probe, "once");
        });
        model.add("sender", sender);
        let mut run = run_until(model, f64::INFINITY);
        assert!(!run.step().unwrap());
        assert_eq!((run.now(), run.actor(probe).messages()), (2.0, &[(2.0, "once")][..]));
    }
}

#[test]
fn a_sum_that_overflows_never_comes_due() {
    let model = Model::new();
    model.kernel().send(model.add("leaper", on_message(|(), cx| _ = cx.schedule(f64::MAX, ()))), ());
    assert_eq!(run_until(model, f64::INFINITY).now(), f64::MAX);
}
