use std::collections::BTreeSet;

use proptest::prelude::*;
use scaena::petri::*;

use super::nets::*;

/// A marking, and the whole time for which each transition has been enabled.
type State = (Vec<u64>, Vec<u32>);

fn interval(transition: &TransitionInfo) -> Interval {
    let Timing::Within(interval) = transition.timing() else { panic!("not a time Petri net") };
    interval
}

/// The states after waiting any whole time and then firing. With closed, whole bounds, whole times allow
/// every sequence that real times do (Popova's theorem).
fn after(net: &Net, states: &BTreeSet<State>, fired: Transition) -> BTreeSet<State> {
    let mut next = BTreeSet::new();
    for (tokens, ages) in states.iter().filter(|(tokens, _)| is_enabled(&net[fired], tokens)) {
        let [withdrawn, deposited] = fire(&net[fired], tokens);
        for wait in 0..=4 {
            let age = |it: Transition| ages[it.index()] + wait;
            let is_overdue =
                |it| is_enabled(&net[it], tokens) && f64::from(age(it)) > interval(&net[it]).latest();
            if f64::from(age(fired)) >= interval(&net[fired]).earliest() && !net.transitions().any(is_overdue)
            {
                let keeps = |it| {
                    it != fired && [tokens, &withdrawn, &deposited].iter().all(|m| is_enabled(&net[it], m))
                };
                let ages = net.transitions().map(|it| if keeps(it) { age(it).min(5) } else { 0 });
                next.insert((deposited.clone(), ages.collect()));
            }
        }
    }
    next
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn paths_are_the_sequences_that_whole_times_allow(net in time_nets(), choices in any::<[usize; 12]>()) {
        let mut states = BTreeSet::from([(initial(&net), vec![0; net.transitions().len()])]);
        let mut sequence = Vec::new();
        for choice in choices {
            let mut possible = Vec::new();
            for transition in net.transitions() {
                let next = after(&net, &states, transition);
                let path = net.analysis().follow(sequence.iter().copied().chain([transition]));
                prop_assert_eq!(path.is_ok(), !next.is_empty(), "{:?} after {:?}", transition, sequence);
                possible.extend(path.ok().map(|()| (transition, next)));
            }
            let Some(choice) = choice.checked_rem(possible.len()) else { break };
            let (transition, next) = possible.swap_remove(choice);
            sequence.push(transition);
            states = next;
        }
    }
}

#[test]
fn the_net_of_berthomieu_and_diaz_has_twelve_classes() {
    let mut net = Net::builder("example");
    let (p1, p2) = (net.place("p1", 1), net.place("p2", 2));
    let [p3, p4, p5] = net.places(["p3", "p4", "p5"]);
    net.transition("t1").takes(p1 + 2 * p2).gives(p3 + p4 + p5).within(4.0..=9.0);
    net.transition("t2").takes(p4).gives(p2).within(0.0..=2.0);
    net.transition("t3").takes(p5).gives(p2).within(1.0..=3.0);
    net.transition("t4").takes(p3).gives(p3).within(0.0..=2.0);
    net.transition("t5").takes(p3).gives(p1).within(0.0..=3.0);
    let net = net.build().unwrap();
    let graph = net.analysis().classes().unwrap();

    assert_eq!((graph.states(), graph.edges()), (12, 29));
}

/// Whether `late` can take a token for which `early` competes.
fn can_win(early: Interval, late: Interval) -> bool {
    let mut net = Net::builder("race");
    let prize = net.place("prize", 1);
    net.transition("early").takes(prize).within(early);
    let late = net.transition("late").takes(prize).within(late).id();
    net.build().unwrap().analysis().follow([late]).is_ok()
}

#[test]
fn a_conflict_at_the_last_instant_needs_both_ends_closed() {
    let from_two = Interval::new(2.0..);
    assert!(can_win(Interval::new(0.0..=2.0), from_two));
    assert!(!can_win(Interval::new(0.0..2.0), from_two));
    assert!(!can_win(Interval::new(0.0..=2.0), from_two.excluding_earliest()));
}

#[test]
fn decimal_bounds_add_exactly() {
    let mut net = Net::builder("sum");
    let (a, c) = (net.place("a", 1), net.place("c", 1));
    let b = net.place("b", 0);
    let first = net.transition("first").takes(a).gives(b).within(0.1..=0.1).id();
    let second = net.transition("second").takes(b).within(0.2..=0.2).id();
    let whole = net.transition("whole").takes(c).within(0.3..=0.3).id();
    let net = net.build().unwrap();

    assert_eq!(net.analysis().follow([first, second, whole]), Ok(()));
    assert_eq!(net.analysis().follow([first, whole, second]), Ok(()));
    let error = net.analysis().follow([whole]).unwrap_err();
    assert_eq!(error.to_string(), "`whole` cannot be firing number 1: only `first` can");
}

#[test]
fn a_withdrawal_restarts_a_clock_and_a_read_arc_does_not() {
    for (reads, can_finish) in [(false, false), (true, true)] {
        let mut net = Net::builder("poll");
        let (shared, done) = (net.place("shared", 1), net.place("done", 0));
        let poll = net.transition("poll").within(1.0..=1.0);
        if reads {
            poll.reads(shared)
        } else {
            poll.takes(shared).gives(shared)
        };
        net.transition("finish").takes(shared).gives(done).within(3.0..=3.0);
        let net = net.build().unwrap();
        assert_eq!(net.analysis().classes().unwrap().find(|marking| marking[done] > 0).is_some(), can_finish);
    }
}

#[test]
fn an_exponential_transition_waits_for_the_immediate_ones() {
    let mut net = Net::builder("gspn");
    let (a, b) = (net.place("a", 1), net.place("b", 1));
    let now = net.transition("now").takes(a).id();
    let later = net.transition("later").takes(b).rate(1.0).id();
    let net = net.build().unwrap();

    assert!(net.analysis().follow([now, later]).is_ok());
    assert!(net.analysis().follow([later]).is_err());
}

#[test]
fn what_the_graph_does_not_preserve_is_refused_by_name() {
    type Change = fn(TransitionBuilder) -> TransitionBuilder;
    let cases: [(Change, &str); 5] = [
        (|it| it.priority(1), "`odd` has priority"),
        (|it| it.outranks(Transition::from_index(0)), "`odd` has priority"),
        (|it| it.rule(Rule::Or), "`odd` has a stream rule"),
        (|it| it.within(1.0..=2.0).servers(2), "`odd` has several servers"),
        (|it| it.within(1e-9..=1e12), "`odd` has a bound of over 18 digits"),
    ];
    for (change, message) in cases {
        let mut net = Net::builder("n");
        let place = net.place("p", 1);
        net.transition("plain").takes(place);
        change(net.transition("odd").takes(place));
        let error = net.build().unwrap().analysis().classes().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
