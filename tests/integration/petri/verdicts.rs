use proptest::prelude::*;
use scaena::petri::*;

use super::nets::*;

#[track_caller]
fn witness(verdict: Verdict) -> Witness {
    let Verdict::Fails(witness) = verdict else { panic!("{verdict}") };
    witness
}

#[track_caller]
fn assert_unknown(verdict: Verdict, words: &str) {
    assert!(matches!(&verdict, Verdict::Unknown(reason) if reason.contains(words)), "{verdict}");
}

/// A lamp that goes on at once, and off as `change` says.
fn lamp(change: impl FnOnce(TransitionBuilder) -> TransitionBuilder) -> Net {
    let mut net = Net::builder("lamp");
    let (dark, lit) = (net.place("dark", 1), net.place("lit", 0));
    net.transition("on").takes(dark).gives(lit);
    change(net.transition("off").takes(lit).gives(dark));
    net.build().unwrap()
}

#[test]
fn kanban_is_bounded_and_live() {
    let net = kanban(1);
    let [card, work] = ["card1", "work1"].map(|name| net.place(name).unwrap());
    net.analysis().bounded().assert_holds();
    net.analysis().deadlock_free().assert_holds();
    net.analysis().live().assert_holds();
    net.analysis().never(|marking| marking[card] + marking[work] > 1).assert_holds();
    assert_unknown(net.analysis().limit(10).live(), "the limit of 10 states");
}

#[test]
fn a_deadlock_is_shown_by_its_shortest_sequence() {
    let mut net = Net::builder("locks");
    let [a, b] = ["a", "b"].map(|name| net.place(name, 1));
    for (who, first, second) in [("left", a, b), ("right", b, a)] {
        let holding = net.place(format!("{who}_holds"), 0);
        net.transition(format!("{who}_takes")).takes(first).gives(holding).label("lock");
        net.transition(format!("{who}_ends")).takes(holding + second).gives(a + b).within(1.0..=2.0);
    }
    let net = net.build().unwrap();

    assert_eq!(
        net.analysis().deadlock_free().to_string(),
        "fails: the net can deadlock\n  1. left_takes (lock)\n  2. right_takes (lock)\n  \
         marking: left_holds + right_holds"
    );
    assert!(
        witness(net.analysis().live()).to_string().starts_with("`left_ends` can never fire\n  at the start")
    );
}

#[test]
#[should_panic(expected = "fails: a marking meets the condition\n  1. on\n  marking: lit")]
fn a_failed_assertion_prints_the_witness() {
    lamp(|off| off).analysis().never(|marking| marking[Place::from_index(1)] == 1).assert_holds();
}

fn buffer(service: f64) -> Net {
    let mut net = Net::builder("buffer");
    let queue = net.place("queue", 0);
    net.transition("arrive").gives(queue).within(2.0..=2.0);
    net.transition("serve").takes(queue).within(service..=service);
    net.build().unwrap()
}

#[test]
fn time_decides_whether_a_buffer_is_bounded() {
    buffer(1.5).analysis().bounded().assert_holds();
    let slow = buffer(3.0);
    let growth = witness(slow.analysis().bounded());
    assert!(growth.to_string().starts_with("`queue` grows without bound"), "{growth}");
    assert_eq!(slow.analysis().follow(growth.sequence().iter().copied()), Ok(()));
}

#[test]
fn growth_that_an_inhibitor_or_a_deadline_ends_is_no_proof() {
    for is_inhibited in [true, false] {
        let mut net = Net::builder("batch");
        let pile = net.place("pile", 0);
        let add = net.transition("add").gives(pile).rate(1.0).id();
        if is_inhibited {
            net.edit(add).unless(50 * pile);
        } else {
            net.transition("clear").takes(50 * pile);
        }
        net.build().unwrap().analysis().bounded().assert_holds();
    }
}

#[test]
fn progress_that_rests_on_a_guard_is_unknown() {
    let net = lamp(|off| off.guarded());
    net.analysis().bounded().assert_holds();
    assert_unknown(net.analysis().deadlock_free(), "`off` has a guard that may stay false");
    assert_unknown(net.analysis().live(), "`off` has a guard that may stay false");
}

#[test]
fn a_guarded_transition_cannot_be_relied_on_to_win_a_race() {
    for is_guarded in [false, true] {
        let mut net = Net::builder("race");
        let (waiting, lost) = (net.place("waiting", 1), net.place("lost", 0));
        let answer = net.transition("answer").takes(waiting).within(..=1.0);
        if is_guarded {
            answer.guarded();
        }
        net.transition("give_up").takes(waiting).gives(lost).within(5.0..=5.0);
        let verdict = net.build().unwrap().analysis().never(|marking| marking[lost] > 0);
        assert_eq!(verdict.holds(), !is_guarded, "{verdict}");
    }
}

#[test]
fn a_message_comes_but_may_be_late() {
    lamp(|off| off.triggered()).analysis().live().assert_holds();
    assert_unknown(lamp(|off| off.triggered().within(..=48.0)).analysis().live(), "may miss its interval");
}

#[test]
fn an_unknown_delay_keeps_a_net_live_unless_it_decides_a_conflict() {
    let mut net = Net::builder("pair");
    for name in ["left", "right"] {
        let place = net.place(name, 1);
        net.transition(name).takes(place).gives(place).timing(Timing::After);
    }
    net.clone().build().unwrap().analysis().live().assert_holds();

    let left = Place::from_index(0);
    net.transition("time_out").takes(left).gives(left).within(9.0..=9.0);
    let net = net.build().unwrap();
    net.analysis().deadlock_free().assert_holds();
    assert_unknown(net.analysis().live(), "`left` has a delay of unknown length");
}

#[test]
fn input_places_are_fed_without_limit() {
    let mut net = Net::builder("shop");
    let orders = net.input_place("orders", 0);
    let (free, busy) = (net.place("free", 1), net.place("busy", 0));
    net.transition("start").takes(orders + free).gives(busy);
    let end = net.transition("end").takes(busy).gives(free).timing(Timing::After).id();
    let shop = net.clone().build().unwrap();
    shop.analysis().bounded().assert_holds();
    shop.analysis().live().assert_holds();
    assert_unknown(shop.analysis().never(|marking| marking[orders] > 9), "`orders`, an input place");

    let mut keeping = net.clone();
    let done = keeping.place("done", 0);
    keeping.edit(end).gives(done);
    let keeping = keeping.build().unwrap();
    assert_eq!(names(&keeping, &witness(keeping.analysis().bounded())), ["start", "end"]);

    net.transition("expire").takes(orders).within(5.0..=5.0);
    assert_unknown(net.build().unwrap().analysis().live(), "competes for the tokens of an input place");
}

#[test]
fn a_priority_counts_where_it_is_sure_and_casts_doubt_elsewhere() {
    let verdict = |high: Interval, low: Interval| {
        let mut net = Net::builder("ranked");
        let (job, bad) = (net.place("job", 1), net.place("bad", 0));
        net.transition("high").takes(job).within(high).priority(1);
        net.transition("low").takes(job).gives(bad).within(low);
        net.build().unwrap().analysis().never(|marking| marking[bad] > 0)
    };
    let (early, late) = (Interval::new(1.0..=2.0), Interval::new(2.0..=3.0));
    verdict(Interval::ZERO, Interval::ZERO).assert_holds();
    verdict(early, late).assert_holds();
    assert_eq!(witness(verdict(late, Interval::ZERO)).sequence().len(), 1);
    assert_unknown(verdict(early, early), "`high` has priority over `low`");
}

#[test]
fn a_stream_net_is_judged_without_its_windows() {
    let lip_sync = |rule: Rule| {
        let mut net = Net::builder("lip_sync");
        let [audio, video] = ["audio", "video"].map(|name| net.place(name, 1));
        let both = audio.within(28.0..=32.0) + video.within(20.0..=45.0);
        net.transition("show").takes(both).gives(audio + video).rule(rule);
        net.build().unwrap()
    };
    lip_sync(Rule::And).analysis().live().assert_holds();
    lip_sync(Rule::PureAnd).analysis().bounded().assert_holds();
    assert_unknown(lip_sync(Rule::PureAnd).analysis().deadlock_free(), "may have an empty window");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn verdicts_agree_with_the_class_graph(net in time_nets()) {
        let graph = net.analysis().classes().unwrap();
        prop_assert!(net.analysis().bounded().holds());
        let deadlock = graph.deadlock().map_or(Verdict::Holds, Verdict::Fails);
        prop_assert_eq!(net.analysis().deadlock_free(), deadlock);
        prop_assert_eq!(net.analysis().live().holds(), graph.liveness().iter().all(|it| *it == Liveness::Live));
    }

    #[test]
    fn a_proof_of_growth_repeats(net in time_nets(), from in 0..5_usize, to in 0..5_usize) {
        let mut net = NetBuilder::from(net);
        net.transition("add").reads(Place::from_index(from)).gives(Place::from_index(to)).within(1.0..=2.0);
        let net = net.build().unwrap();
        if let Verdict::Fails(growth) = net.analysis().limit(300).bounded() {
            let text = growth.to_string();
            let first: usize = text.split(' ').find_map(|word| word.parse().ok()).unwrap();
            let repeated = growth.sequence()[first - 1..].repeat(10);
            prop_assert_eq!(net.analysis().follow([growth.sequence(), &repeated].concat()), Ok(()));
        }
    }
}
