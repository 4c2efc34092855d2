//! What ends a run, and what the error says.

use scaena::kernel::RunErrorKind;
use scaena::petri::{MAX_TOKENS, Net, Servers, Timing};
use scaena::prelude::*;

fn failure<N: PetriNet>(net: N) -> RunError {
    let model = Model::new();
    model.set_round_limit(100);
    model.add("net", net);
    Simulation::new(model).run().unwrap_err()
}

#[track_caller]
fn assert_says(error: &RunError, words: &str) {
    assert!(error.actor() == Some("net") && error.to_string().contains(words), "{error}");
}

petri_net! {
    net Heap {
        places { input heap = MAX_TOKENS - 2 }
        add: () -> heap after 1;
    }
}

#[test]
fn a_place_does_not_overflow_by_a_firing_or_from_outside() {
    let error = failure(Heap::new());
    assert_says(&error, "`heap` would hold more than 2^63 - 1 tokens");
    assert_eq!(error.time(), 3.0);

    let model = Model::new();
    model.kernel().send(model.add("net", Heap::new()).heap, u64::MAX);
    assert_says(&Simulation::new(model).run_until(0.0).unwrap_err(), "`heap` would hold more");
}

petri_net! {
    net Endless {
        places { start = 1, ball }
        begin:  start -> ball after 2;
        bounce: ball -> ball;
    }
}

#[test]
fn an_endless_instant_meets_the_limit_of_rounds() {
    let error = failure(Endless::new());
    assert!(matches!(error.kind(), RunErrorKind::ZeroTimeLoop(actors) if actors == &["net"]), "{error}");
    assert_eq!(error.time(), 2.0);
}

#[derive(Clone, Copy)]
struct Settings {
    tokens: i32,
    weight: i64,
    servers: usize,
    latest: f64,
    drawn: f64,
    delay: f64,
    word: &'static str,
}

petri_net! {
    net Tuned(Settings) {
        places { input a = self.tokens, b }
        go:   self.weight * a -> b  within 1.0..=self.latest servers self.servers draw |_, _| self.drawn;
        stop: b -> ()               after self.delay { self.word.parse::<u8>()?; }
    }
}

const GOOD: Settings =
    Settings { tokens: 1, weight: 1, servers: 1, latest: 2.0, drawn: 1.5, delay: 1.0, word: "1" };

#[test]
fn bad_data_is_named() {
    for (settings, words) in [
        (Settings { tokens: -1, ..GOOD }, "place `a`: the number of tokens cannot be -1"),
        (Settings { weight: -2, ..GOOD }, "transition `go`: the weight of its arc with `a` cannot be -2"),
        (Settings { weight: 0, ..GOOD }, "transition `go`: on its arc with `a`, the weight is 0"),
        (Settings { servers: 0, ..GOOD }, "transition `go`: it has 0 servers"),
        (Settings { latest: 0.5, ..GOOD }, "transition `go`: the interval [1,0.5] is empty"),
        (Settings { drawn: 3.0, ..GOOD }, "the time drawn for `go` is 3, which is outside [1,2]"),
        (Settings { delay: -1.0, ..GOOD }, "the delay of `stop` is -1"),
        (Settings { delay: f64::NAN, ..GOOD }, "the delay of `stop` is NaN"),
        (Settings { word: "one", ..GOOD }, "invalid digit"),
    ] {
        assert_says(&failure(Tuned::new(settings)), words);
    }
}

#[test]
fn a_net_that_cannot_be_built_can_still_be_wired_and_measured() {
    let model = Model::new();
    let net = model.add("net", Tuned::new(Settings { tokens: -1, ..GOOD }));
    model.connect(net.stop, model.adapt(net.a, |()| 1));
    model.measure(net).tokens(TunedPlace::B);
    assert_says(&Simulation::new(model).run().unwrap_err(), "cannot be -1");
}

#[test]
fn a_built_net_is_refused_a_delay_from_code_and_countless_clocks() {
    for (timing, words) in [
        (Timing::After, "`petri_net!`"),
        (Timing::Within(scaena::petri::Interval::ANY), "`serve` would have over 16777216 firings under way"),
    ] {
        let mut net = Net::builder("Crowd");
        let crowd = net.place("crowd", if timing == Timing::After { 1 } else { 1 << 40 });
        net.transition("serve").takes(crowd).timing(timing).servers(Servers::Unlimited);
        assert_says(&failure(net.build().unwrap()), words);
    }
}
