//! Time, then round, then the order of sending.

use scaena::prelude::*;

use super::script::{Log, at, on_start, run_until};

#[test]
fn ties_are_first_sent_first_served_across_actors() {
    let (model, log) = (Model::new(), Log::new());
    let listeners = ["a", "b", "c"].map(|name| model.add(name, log.listener()));
    for number in 0..300 {
        model.kernel().send_at(if number % 2 == 0 { 2.0 } else { 1.0 }, listeners[number % 3], number);
    }
    run_until(model, 2.0);
    let (odd, even) = ((1..300).step_by(2), (0..300).step_by(2));
    let expected: Vec<_> = odd.map(|n| (1.0, 0, n)).chain(even.map(|n| (2.0, 0, n))).collect();
    assert_eq!(log.take(), expected);
}

#[test]
fn no_delay_means_the_next_round() {
    let (model, log) = (Model::new(), Log::new());
    let listener = model.add("listener", log.listener());
    at(&model, 1.0, move |cx| {
        cx.send(listener, "send");
        cx.send_in(-0.0, listener, "minus zero");
        cx.send_in(1e-30, listener, "tiny");
        cx.send_at(1.0, listener, "now");
    });
    model.kernel().send_at(1.0, listener, "timed");
    model.kernel().send_at(2.0, listener, "later");
    run_until(model, 5.0);
    let next_round = ["send", "minus zero", "tiny", "now"].map(|text| (1.0, 1, text));
    assert_eq!(log.take(), [&[(1.0, 0, "timed")][..], &next_round, &[(2.0, 0, "later")]].concat());
}

#[test]
fn actors_start_in_order_and_before_any_message() {
    let (model, log) = (Model::new(), Log::new());
    let listener = model.add("listener", log.listener());
    model.kernel().send(listener, "message");
    for name in ["z", "a"] {
        let write = log.writer();
        model.add(name, on_start(move |cx| write((cx.now(), cx.round(), name))));
    }
    run_until(model, 0.0);
    assert_eq!(log.take(), [(0.0, 0, "z"), (0.0, 0, "a"), (0.0, 1, "message")]);
}
