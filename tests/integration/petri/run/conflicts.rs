//! The choice among transitions that are due together.

use scaena::petri::{Net, NetBuilder, Pick, Transition};
use scaena::prelude::*;

use super::{assert_near, run_until, story};

const TOKENS: u64 = 20_000;

/// Immediate rivals for the tokens of one place.
fn rivals<const N: usize>(weights: [f64; N]) -> (NetBuilder, [Transition; N]) {
    let mut net = Net::builder("Rivals");
    let prize = net.place("prize", TOKENS);
    let ids =
        std::array::from_fn(|at| net.transition(format!("t{at}")).takes(prize).weight(weights[at]).id());
    (net, ids)
}

/// The tolerance is four standard deviations of a share of one half.
#[track_caller]
fn assert_shares(net: NetBuilder, expected: &[f64]) {
    let (model, net) = (Model::with_seed(2), net.build().unwrap());
    let ports = model.add("net", net.clone());
    let run = run_until(model, 1e9);
    for (transition, &share) in net.transitions().zip(expected) {
        let found = run.actor(&ports).firings(transition) as f64 / TOKENS as f64;
        assert_near(found, share, if share == 0.0 { 0.0 } else { 0.014 });
    }
}

#[test]
fn shares_follow_the_weights_and_not_the_order() {
    assert_shares(rivals([1.0; 3]).0, &[1.0 / 3.0; 3]);
    assert_shares(rivals([1.0, 3.0, 6.0]).0, &[0.1, 0.3, 0.6]);
}

#[test]
fn a_heavy_transition_that_is_not_due_leaves_the_shares_alone() {
    let (mut net, _) = rivals([1.0, 3.0]);
    let empty = net.place("empty", 0);
    net.transition("heavy").takes(empty).weight(1e9);
    assert_shares(net, &[0.25, 0.75, 0.0]);
}

#[test]
fn priority_comes_before_weight() {
    let (mut net, [low, _, _]) = rivals([100.0, 1.0, 4.0]);
    net.edit(low).priority(-1);
    assert_shares(net, &[0.0, 0.2, 0.8]);
}

#[test]
fn outranks_is_a_partial_order_that_passes_through_a_disabled_transition() {
    let (mut net, [top, bottom, _]) = rivals([1.0, 50.0, 3.0]);
    let empty = net.place("empty", 0);
    let middle = net.transition("middle").takes(empty).outranks(bottom).id();
    net.edit(top).outranks(middle);
    assert_shares(net, &[0.25, 0.0, 0.75, 0.0]);
}

#[test]
fn a_firing_disables_its_rival_at_the_last_instant() {
    for (priority, expected) in [(1, "reply@4"), (-1, "time_out@4")] {
        let mut net = Net::builder("Call");
        let waiting = net.place("waiting", 1);
        net.transition("reply").takes(waiting).within(1.0..=4.0).priority(priority);
        net.transition("time_out").takes(waiting).within(4.0..=4.0);
        assert_eq!(story(net, Pick::Latest), expected);
    }
}

#[test]
fn a_tie_of_timed_transitions_goes_by_weight() {
    let (mut net, [light, heavy]) = rivals([1.0, 4.0]);
    let turn = net.place("turn", 1);
    net.edit(light).takes(turn).gives(turn).within(1.0..=1.0);
    net.edit(heavy).takes(turn).gives(turn).within(1.0..=1.0);
    assert_shares(net, &[0.2, 0.8]);
}

#[test]
fn priority_decides_nothing_between_different_times() {
    let mut net = Net::builder("Race");
    let start = net.place("start", 1);
    net.transition("early").takes(start).within(1.0..=2.0);
    net.transition("favoured").takes(start).within(1.0..=3.0).priority(9);
    assert_eq!(story(net, Pick::Latest), "early@2");
}

#[test]
fn exponential_rivals_win_by_their_rates() {
    let rates = [0.05, 0.45, 0.6, 0.9, 2.0, 6.0];
    let (mut net, ids) = rivals([1.0; 6]);
    ids.into_iter().zip(rates).for_each(|(id, rate)| _ = net.edit(id).rate(rate));
    // These two have clocks of their own.
    net.edit(ids[1]).guarded();
    net.edit(ids[4]).rate(1.0).servers(2);
    assert_shares(net, &rates.map(|rate| rate / 10.0));
}

#[test]
fn an_immediate_transition_goes_before_the_fastest_exponential_one() {
    let mut net = Net::builder("Rush");
    let (start, prize) = (net.place("start", 1), net.place("prize", 0));
    net.transition("begin").takes(start).gives(prize).within(5.0..=5.0);
    net.transition("fast").takes(prize).rate(1e50);
    net.transition("immediate").takes(prize);
    assert_eq!(story(net, Pick::Uniform), "begin@5 immediate@5");
}
