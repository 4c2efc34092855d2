//! Arcs, and which clocks a firing restarts.

use scaena::petri::{Net, Pick};
use scaena::prelude::*;

use super::{listen, run_until, story};

/// `poll` looks at the key at 2, 4 and 6, while `work` needs it for 5.
fn polling(keys: u64, reads: bool) -> String {
    let mut net = Net::builder("Polling");
    let (key, polls, job) = (net.place("key", keys), net.place("polls", 3), net.place("job", 1));
    let poll = net.transition("poll").takes(polls).within(2.0..=2.0);
    _ = if reads { poll.reads(key) } else { poll.takes(key).gives(key) };
    net.transition("work").takes(job).reads(key).within(5.0..=5.0);
    story(net, Pick::Uniform)
}

#[test]
fn a_transition_disabled_between_withdrawal_and_deposit_starts_afresh() {
    assert_eq!(polling(1, false), "poll@2 poll@4 poll@6 work@11");
}

#[test]
fn a_spare_token_or_a_read_arc_keeps_the_clock() {
    assert_eq!(polling(2, false), "poll@2 poll@4 work@5 poll@6");
    assert_eq!(polling(1, true), "poll@2 poll@4 work@5 poll@6");
}

#[test]
fn the_transition_that_fired_starts_afresh_with_tokens_to_spare() {
    let mut net = Net::builder("Packing");
    let parts = net.place("parts", 7);
    net.transition("pack").takes(2 * parts).within(1.0..=3.0);
    assert_eq!(story(net, Pick::Latest), "pack@3 pack@6 pack@9");
}

#[test]
fn a_withdrawal_lifts_an_inhibitor_only_if_the_deposit_leaves_it_lifted() {
    let mut net = Net::builder("Lock");
    let (lock, renewals, job) = (net.place("lock", 1), net.place("renewals", 2), net.place("job", 1));
    net.transition("renew").takes(lock + renewals).gives(lock).within(1.0..=1.0);
    net.transition("release").takes(lock).within(3.0..=3.0);
    net.transition("enter").takes(job).unless(lock);
    assert_eq!(story(net, Pick::Uniform), "renew@1 renew@2 release@5 enter@5");
}

petri_net! {
    net Tank {
        places { level, alarms }
        fill:  !4 * level -> level             after 1;
        warn:  ?3 * level + !alarms -> alarms;
        flush: 4 * level + alarms -> ()        after 10;
    }
}

#[test]
fn read_and_inhibitor_arcs_have_weights() {
    let model = Model::new();
    let tank = model.add("tank", Tank::new());
    let (fills, warnings) = (listen(&model, tank.fill), listen(&model, tank.warn));
    let run = run_until(model, 17.0);
    assert_eq!(fills(&run), [1.0, 2.0, 3.0, 4.0, 15.0, 16.0, 17.0]);
    assert_eq!(warnings(&run), [3.0, 17.0]);
    let tank = run.actor(tank);
    assert_eq!((tank.marking(), tank.firings(TankTransition::Flush)), (&[3, 1][..], 1));
    assert!(tank.is_enabled(TankTransition::Fill) && !tank.is_enabled(TankTransition::Warn));
}

#[test]
fn measure_gives_mean_tokens_and_rates_after_the_warm_up() {
    let model = Model::new();
    model.set_warm_up(0.5);
    let figures = model.measure(model.add("tank", Tank::new()));
    let results = run_until(model, 28.5).results();
    // A cycle lasts 14, with the level at 0, 1, 2 and 3 for 1 each, and at 4 for 10.
    assert_eq!(results.mean(figures.tokens(TankPlace::Level)), 46.0 / 14.0);
    assert_eq!(results.count(figures.firings(TankTransition::Fill)), 8.0);
    assert_eq!(results.get("tank.tokens.level.max").unwrap(), 4.0);
    assert_eq!(results.get("tank.fired.flush.rate").unwrap(), 1.0 / 14.0);
}

petri_net! {
    net Countdown(Vec<u64>) {
        places { left = 3 }
        step: left -> () { self.push(cx.tokens(CountdownPlace::Left)); }
    }
}

#[test]
fn an_action_sees_the_marking_after_its_firing() {
    let model = Model::new();
    let countdown = model.add("countdown", Countdown::new(Vec::new()));
    assert_eq!(*run_until(model, 0.0).actor(countdown).data(), [2, 1, 0]);
}

#[test]
fn a_net_can_join_and_leave_a_run() {
    let model = Model::new();
    let log = model.probe();
    let mut run = run_until(model, 5.0);
    let tank = run.model().add("tank", Tank::new());
    run.model().connect(tank.fill, log);
    run.run_until(7.5).unwrap();
    run.model().remove(tank.id());
    run.run().unwrap();
    assert_eq!(run.actor(log).messages(), [(6.0, ()), (7.0, ())]);
    run.model().add("tank", Tank::new());
    run.run_until(9.0).unwrap();
}
