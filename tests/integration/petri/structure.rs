//! Invariants against a search of small weights, soundness against its definition, and the graph's own edges.

use proptest::prelude::*;
use scaena::petri::{Liveness, Net, NetBuilder, Verdict};

use super::nets::{fire, is_enabled, kanban, seeded, time_nets, written};

/// Checks the invariants of a matrix: each is one, none lies within another, and one lies within every small one.
fn check_invariants(
    found: Vec<Vec<(usize, u64)>>,
    rows: usize,
    effect: impl Fn(usize) -> Vec<i64>,
) -> Result<(), TestCaseError> {
    let is_invariant = |sum: &[(usize, u64)]| {
        (0..effect(0).len()).all(|column| {
            sum.iter().map(|&(row, weight)| effect(row)[column] * weight as i64).sum::<i64>() == 0
        })
    };
    let lies_within = |inner: &[(usize, u64)], outer: &[(usize, u64)]| {
        inner.iter().all(|a| outer.iter().any(|b| a.0 == b.0))
    };
    for sum in &found {
        prop_assert!(is_invariant(sum) && found.iter().filter(|other| lies_within(other, sum)).count() == 1);
    }
    let mut covered = Vec::new();
    for code in 1..3_u64.pow(rows as u32) {
        let sum: Vec<_> =
            (0..rows).map(|row| (row, code / 3_u64.pow(row as u32) % 3)).filter(|term| term.1 > 0).collect();
        covered.clear();
        covered.extend(found.iter().filter(|least| lies_within(least, &sum)).flatten().copied());
        prop_assert!(!is_invariant(&sum) || lies_within(&sum, &covered), "{sum:?} is not made of {found:?}");
    }
    Ok(())
}

/// A start, an end and three places between, with transitions that take and give one or two tokens.
fn workflows() -> impl Strategy<Value = Net> {
    let side = |places| proptest::collection::btree_set(places, 1..=2);
    proptest::collection::vec((side(0..4), side(1..5)), 0..3).prop_map(|more| {
        let names = |places: std::collections::BTreeSet<i32>| {
            places.iter().map(|at| format!(" p{at}")).collect::<String>()
        };
        let more = more
            .into_iter()
            .enumerate()
            .map(|(at, (from, to))| format!("; tr u{at}{} ->{}", names(from), names(to)));
        written(
            &("pl p0 (1); tr a p0 -> p1; tr b p1 -> p2; tr c p2 -> p3; tr d p3 -> p4".to_owned()
                + &more.collect::<String>()),
        )
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn invariants_are_least_and_complete(net in time_nets()) {
        let change = |it| fire(&net[it], &[9; 5])[1].iter().map(|&tokens| tokens as i64 - 9).collect::<Vec<_>>();
        let changes: Vec<_> = net.transitions().map(change).collect();
        let places = net.analysis().place_invariants().unwrap().into_iter().map(|sum| sum.iter().map(|it| (it.0.index(), it.1)).collect());
        check_invariants(places.collect(), 5, |place| changes.iter().map(|change| change[place]).collect())?;
        let cycles = net.analysis().transition_invariants().unwrap().into_iter().map(|sum| sum.iter().map(|it| (it.0.index(), it.1)).collect());
        check_invariants(cycles.collect(), changes.len(), |transition| changes[transition].clone())?;
    }

    #[test]
    fn a_graph_gives_the_token_game(net in time_nets()) {
        let graph = net.analysis().markings().unwrap();
        for state in 0..graph.states() {
            let tokens = graph.tokens(state);
            let played = net.transitions().filter(|&it| is_enabled(&net[it], &tokens)).map(|it| (it, fire(&net[it], &tokens)[1].clone()));
            prop_assert!(graph.successors(state).into_iter().map(|(it, next)| (it, graph.tokens(next))).eq(played));
        }
    }

    /// This is van der Aalst's theorem.
    #[test]
    fn a_workflow_is_sound_if_it_is_live_and_bounded_once_its_end_leads_to_its_start(net in workflows()) {
        let mut closed = NetBuilder::from(net.clone());
        closed.transition("again").takes(net.place("p4").unwrap()).gives(net.place("p0").unwrap());
        let closed = closed.build().unwrap();
        let is_sound = closed.analysis().limit(500).markings().is_ok_and(|graph| graph.liveness().iter().all(|it| *it == Liveness::Live));
        let verdict = net.analysis().limit(500).sound();
        prop_assert!(verdict.holds() == is_sound && !matches!(verdict, Verdict::Unknown(_)), "{verdict}");
    }
}

#[test]
fn growth_is_found_where_the_fullest_markings_lie_beside_its_loop() {
    // Each round makes two drafts and uses one. The fullest markings skip `review`, which every round before them fired.
    let net = written(
        "pl new (1); tr open new -> ready; tr review draft -> reviewed; tr write ready -> writing draft;
         tr finish writing -> written draft; tr judge written reviewed -> judged;
         tr again judged -> ready; tr close judged -> closed",
    );
    for verdict in [net.analysis().limit(500).bounded(), net.analysis().sound()] {
        assert!(verdict.to_string().contains("grows without bound"), "{verdict}");
    }
}

#[test]
fn kanban_has_six_place_invariants_and_five_cycles() {
    let net = kanban(1);
    assert_eq!(
        (
            net.analysis().place_invariants().unwrap().len(),
            net.analysis().transition_invariants().unwrap().len()
        ),
        (6, 5)
    );
}

#[test]
fn too_many_invariants_are_refused() {
    let stage = |at| format!("tr t{at} a{at} b{at} -> a{next} b{next};", next = (at + 1) % 30);
    let error = written(&(0..30).map(stage).collect::<String>())
        .analysis()
        .limit(500)
        .place_invariants()
        .unwrap_err();
    assert!(error.to_string().contains("limit of 500 sums"));
}

#[test]
fn each_flaw_of_a_workflow_is_named() {
    let cases = [
        ("tr a i -> x y; tr b x y -> o", "holds"),
        ("tr a [9,9] i -> o; tr b [1,1] i -> o", "holds"),
        ("tr a i -> x y; tr b x -> o; tr c y -> o", "reaches `o` with other tokens left"),
        ("tr a i -> x; tr b i -> y; tr c x y -> o", "can never reach `o` from here\n  1. a"),
        ("tr a i -> x; tr b x -> o; tr c i x -> o", "`c` can never fire"),
        ("tr a i -> x; tr b x -> x y; tr c x y -> o", "`y` grows without bound"),
        ("tr a i -> x; tr b x -> x y; tr c x y -> x; tr d x y?-1 -> o", "unknown: with inhibitors"),
        ("tr a i j -> o", "no transition fills `i` or `j`"),
        ("tr a i -> o x; tr b x -> x", "`x` is on no path from `i` to `o`"),
        ("pl i (2); tr a i -> o", "starts with one token in `i`"),
    ];
    for (text, expected) in cases {
        let verdict = written(text).analysis().sound().to_string();
        assert!(verdict.contains(expected), "{text}: {verdict}");
    }
}
