//! Time stream transitions.

use std::ops::RangeInclusive;

use scaena::petri::{Net, Pick, Place, Rule};
use scaena::prelude::*;

use super::{firings_of, listen, run_until, story};

const MASTER: Place = Place::from_index(0);
const RULES: [Rule; 10] = [
    Rule::PureAnd,
    Rule::And,
    Rule::WeakAnd,
    Rule::Or,
    Rule::StrongOr,
    Rule::Master(MASTER),
    Rule::OrMaster(MASTER),
    Rule::AndMaster(MASTER),
    Rule::StrongMaster(MASTER),
    Rule::WeakMaster(MASTER),
];

/// Each rule's window, for arcs whose tokens come at given times. The first is the master. No firing is `(0, 0)`.
fn windows(arcs: [(Time, RangeInclusive<Time>); 3]) -> [(u32, u32); 10] {
    RULES.map(|rule| {
        let mut net = Net::builder("Join");
        let places = net.places(["a", "b", "c"]);
        let join = net.transition("join").rule(rule).id();
        for (place, (time, interval)) in places.into_iter().zip(arcs.clone()) {
            let source = net.place(format!("source{}", place.index()), 1);
            net.transition(format!("come{}", place.index())).takes(source).gives(place).within(time..=time);
            net.edit(join).takes(place.within(interval));
        }
        let net = net.build().unwrap();
        let time = |pick| {
            let firings = firings_of(Model::new(), &net, pick, 100.0);
            firings.iter().find(|firing| firing.1 == join).map_or(0, |firing| firing.0 as u32)
        };
        (time(Pick::Earliest), time(Pick::Latest))
    })
}

#[test]
fn the_ten_rules_on_windows_that_overlap() {
    // The windows are [4, 8], [3, 7] and [5, 9].
    assert_eq!(
        windows([(0.0, 4.0..=8.0), (1.0, 2.0..=6.0), (2.0, 3.0..=7.0)]),
        [(5, 7), (5, 7), (5, 9), (3, 9), (3, 7), (4, 8), (3, 8), (5, 8), (4, 7), (4, 9)]
    );
}

#[test]
fn the_ten_rules_on_windows_that_are_apart() {
    // The windows are [5, 6], [3, 4] and [7, 9].
    assert_eq!(
        windows([(0.0, 5.0..=6.0), (1.0, 2.0..=3.0), (2.0, 5.0..=7.0)]),
        [(0, 0), (7, 7), (7, 9), (3, 9), (3, 4), (5, 6), (3, 6), (7, 7), (5, 5), (5, 9)]
    );
}

#[test]
fn no_rule_fires_before_the_last_token_has_come() {
    // The windows are [1, 2], [3, 4] and [21, 23].
    assert_eq!(
        windows([(0.0, 1.0..=2.0), (1.0, 2.0..=3.0), (20.0, 1.0..=3.0)]),
        [(0, 0), (21, 21), (21, 23), (20, 23), (20, 20), (20, 20), (20, 20), (21, 21), (20, 20), (20, 23)]
    );
}

#[test]
fn windows_that_touch_share_an_instant_only_if_both_include_it() {
    for (is_open, expected) in [(false, "join@2"), (true, "")] {
        let mut net = Net::builder("Touch");
        let (a, b) = (net.place("a", 1), net.place("b", 1));
        let first = if is_open { a.within(1.0..2.0) } else { a.within(1.0..=2.0) };
        net.transition("join").takes(first + b.within(2.0..=3.0)).rule(Rule::PureAnd);
        assert_eq!(story(net, Pick::Uniform), expected);
    }
}

#[test]
fn only_the_arc_that_was_disabled_restarts() {
    for (pick, expected) in [(Pick::Earliest, "touch@3 join@7"), (Pick::Latest, "touch@3 join@8")] {
        let mut net = Net::builder("Restart");
        let (a, b, once) = (net.place("a", 1), net.place("b", 1), net.place("once", 1));
        net.transition("touch").takes(a + once).gives(a).within(3.0..=3.0);
        net.transition("join").takes(a.within(4.0..=9.0) + b.within(5.0..=8.0)).rule(Rule::And);
        assert_eq!(story(net, pick), expected);
    }
}

#[test]
fn a_firing_restarts_arcs_with_tokens_to_spare() {
    let mut net = Net::builder("Spare");
    let frames = net.place("frames", 3);
    net.transition("show").takes(frames.within(4.0..=5.0)).rule(Rule::And);
    assert_eq!(story(net, Pick::Earliest), "show@4 show@8 show@12");
}

petri_net! {
    net Player {
        places { audio = 1, input video, input skips }
        show: audio[2.0..=3.0] + video[1.0..=2.0] -> ()  rule pure_and draw earliest;
        skip: audio + skips -> audio;
    }
}

#[test]
fn an_empty_window_is_a_violation_that_lasts_until_the_transition_is_disabled() {
    let model = Model::new();
    let (player, violations) = (model.add("player", Player::new()), model.probe());
    model.connect(player.violations(), violations);
    let shown = listen(&model, player.show);
    model.kernel().send_at(5.0, player.video, 1);
    model.kernel().send_at(5.5, player.video, 1);
    let mut run = run_until(model, 6.0);
    assert!(run.actor(player).is_enabled(PlayerTransition::Show));

    // The audio's window moves to [8, 9], and the video's is still [6, 7].
    run.kernel().send(player.skips, 1);
    run.run().unwrap();
    assert!(shown(&run).is_empty());
    assert_eq!(run.actor(violations).messages(), [5.0, 6.0].map(|time| (time, PlayerTransition::Show)));
    assert_eq!(run.results().get("player.violations").unwrap(), 2.0);
    assert_eq!(run.results().notes().collect::<Vec<_>>(), ["`player` had time violations, at `show`"]);
}

#[test]
fn a_violated_transition_fires_once_its_windows_meet_again() {
    let model = Model::new();
    let player = model.add("player", Player::new());
    let shown = listen(&model, player.show);
    model.kernel().send_at(5.0, player.video, 1);
    model.kernel().send_at(5.0, model.delayed(player.skips, 0.0), 1);
    let run = run_until(model, 20.0);
    assert_eq!((shown(&run), run.results().get("player.violations").unwrap()), (vec![7.0], 1.0));
}
