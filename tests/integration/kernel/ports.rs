//! Ports, adapters and delayed addresses.

use scaena::prelude::*;

use super::script::{Log, at, run_until};

#[test]
fn a_port_fans_out_in_order_and_takes_no_round() {
    let (model, log) = (Model::new(), Log::new());
    let listener = model.add("listener", log.listener());
    let (outer, inner) = (model.port::<u32>("outer"), model.port::<u32>("inner"));
    model.connect(outer, model.adapt(listener, |n| n + 10));
    model.connect(outer, inner);
    model.connect(outer, listener);
    model.connect(inner, model.adapt(listener, |n| n + 20));
    at(&model, 1.0, move |cx| {
        cx.emit(outer.output(), 1);
        cx.send(listener, 2);
    });
    model.kernel().send_at(2.0, outer, 3);
    model.kernel().send_at(2.0, listener, 4);
    run_until(model, 2.0);
    assert_eq!(
        log.take(),
        [[11, 21, 1, 2].map(|n| (1.0, 1, n)), [13, 23, 3, 4].map(|n| (2.0, 0, n))].concat()
    );
}

#[test]
fn a_ring_with_a_delay_in_it_runs() {
    let model = Model::new();
    let (port, probe) = (model.port::<u32>("port"), model.probe());
    model.connect(port, probe);
    model.connect(port, model.delayed(model.adapt(port, |n| n * 2), 1.5));
    model.kernel().send(port, 1);
    assert_eq!(run_until(model, 4.0).actor(probe).messages(), [(0.0, 1), (1.5, 2), (3.0, 4)]);
}

#[test]
fn couplings_change_while_the_model_runs() {
    let model = Model::new();
    let (port, old, new) = (model.port::<u8>("port"), model.probe(), model.probe());
    let coupling = model.connect(port, old);
    for time in 1..=3 {
        model.kernel().send_in(time, port, time);
    }
    at(&model, 1.5, move |cx| assert!(cx.restructure(|model| model.disconnect(coupling))));
    at(&model, 2.5, move |cx| _ = cx.restructure(|model| model.connect(port, new)));
    let mut run = run_until(model, 3.0);
    assert_eq!(run.actor(old).messages(), [(1.0, 1)]);
    assert_eq!(run.actor(new).messages(), [(3.0, 3)]);
    assert!(!run.model().disconnect(coupling));
}

#[test]
fn a_new_port_inherits_nothing_from_a_removed_one() {
    let model = Model::new();
    let (old, probe) = (model.port::<u8>("port"), model.probe());
    model.connect(old, probe);
    model.remove(old.addr().id());
    let mut run = run_until(model, 1.0);
    let new = run.model().port::<u8>("port");
    run.kernel().send(new, 1);
    run.kernel().send(old, 2);
    run.run().unwrap();
    assert_eq!(run.actor(probe).messages(), []);
    assert_eq!(run.results().get("dropped_messages"), Ok(1.0));
}
