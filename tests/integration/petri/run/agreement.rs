//! A run does nothing that the analysis has proved impossible, or else has a note.

use proptest::prelude::*;

use super::*;

#[test]
fn an_exponential_delay_of_no_ticks_loses_to_an_immediate_transition() {
    let mut net = Net::builder("Race");
    let (p, [good, bad]) = (net.place("p", 1), net.places(["good", "bad"]));
    net.transition("now").takes(p).gives(good);
    net.transition("later").takes(p).gives(bad).rate(1.0);
    let net = net.build().unwrap();
    net.analysis().never(|marking| marking[bad] > 0).assert_holds();
    for seed in 0..200 {
        let model = Model::with_seed(seed);
        model.set_resolution(1.0);
        assert_eq!(firings_of(model, &net, Pick::Earliest, 10.0), [(0.0, net.transition("now").unwrap())]);
    }
}

/// Steps in a row, against a time-out of their sum that the last one outranks. All begin after a random delay.
fn race(tenths: &[u32], is_delayed: bool) -> Net {
    let mut net = Net::builder("Deadline");
    let (start, [mut at, open, late]) = (net.place("start", 1), net.places(["p0", "open", "late"]));
    let begin = net.transition("begin").takes(start).gives(at).gives(open);
    _ = if is_delayed { begin.rate(0.1) } else { begin };
    let point = |tenths: u32| f64::from(tenths) / 10.0..=f64::from(tenths) / 10.0;
    for (number, &length) in (1..).zip(tenths) {
        let next = net.place(format!("p{number}"), 0);
        let step =
            net.transition(format!("step{number}")).takes(at).gives(next).within(point(length)).priority(1);
        _ = if number == tenths.len() { step.takes(open) } else { step };
        at = next;
    }
    net.transition("time_out").takes(open).gives(late).within(point(tenths.iter().sum()));
    net.build().unwrap()
}

#[test]
fn a_tenth_and_two_tenths_meet_three_tenths() {
    let net = race(&[1, 2], false);
    net.analysis().never(|marking| marking[net.place("late").unwrap()] > 0).assert_holds();
    assert_eq!(
        firings_of(Model::new(), &net, Pick::Earliest, 1.0).last(),
        Some(&(0.3, net.transition("step2").unwrap()))
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn decimal_sums_tie_from_any_start(tenths in prop::collection::vec(1..30u32, 1..40), is_delayed: bool, seed: u64) {
        let net = race(&tenths, is_delayed);
        let firings = firings_of(Model::with_seed(seed), &net, Pick::Earliest, 1e6);
        prop_assert!(firings.len() == 1 + tenths.len() && firings.iter().all(|firing| net[firing.1].name() != "time_out"));
    }
}

#[test]
fn bounds_between_ticks_get_a_note() {
    for (resolution, is_noted) in [(0.1, false), (0.25, true)] {
        let model = Model::new();
        model.set_resolution(resolution);
        model.add("net", race(&[1, 2], false));
        assert_eq!(
            run_until(model, 1.0).results().notes().any(|note| note.contains("rounded to whole ticks")),
            is_noted
        );
    }
}

petri_net! {
    net Limited {
        places { q }
        arrive: () -> q rate 1.0 if cx.tokens(LimitedPlace::Q) < 3;
    }
}

#[test]
fn a_failure_that_assumes_a_guard_says_so_first() {
    let verdict = Limited::new().net().unwrap().analysis().bounded().to_string();
    assert!(
        verdict.lines().next().unwrap().ends_with("assuming that the guard of `arrive` allows it"),
        "{verdict}"
    );
}
