use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, VecDeque};

use proptest::prelude::*;
use scaena::petri::*;

use super::nets::*;

/// Each reachable marking with its distance.
fn reach(net: &Net, from: Vec<u64>) -> BTreeMap<Vec<u64>, usize> {
    let mut seen = BTreeMap::new();
    let mut queue = VecDeque::from([(from, 0)]);
    while let Some((tokens, distance)) = queue.pop_front() {
        let Entry::Vacant(entry) = seen.entry(tokens) else { continue };
        for transition in net.transitions().filter(|&it| is_enabled(&net[it], entry.key())) {
            let [_, next] = fire(&net[transition], entry.key());
            queue.push_back((next, distance + 1));
        }
        entry.insert(distance);
    }
    seen
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_graph_is_that_of_a_plain_search(net in time_nets()) {
        let graph = net.analysis().markings().unwrap();
        let seen = reach(&net, initial(&net));
        let enabled = |tokens: &[u64]| net.transitions().filter(|&it| is_enabled(&net[it], tokens)).count();
        let dead = || seen.iter().filter(|(tokens, _)| enabled(tokens) == 0).map(|(_, &distance)| distance);
        let bound = |place: Place| seen.keys().map(|tokens| tokens[place.index()]).max().unwrap();

        prop_assert_eq!(graph.states(), seen.len());
        prop_assert_eq!(graph.edges() as usize, seen.keys().map(|tokens| enabled(tokens)).sum::<usize>());
        prop_assert_eq!(graph.dead_markings().len(), dead().count());
        prop_assert_eq!(graph.deadlock().map(|witness| witness.sequence().len()), dead().min());
        prop_assert_eq!(graph.bounds(), net.places().map(bound).collect::<Vec<_>>());

        let futures: Vec<_> =
            seen.iter().map(|(tokens, &distance)| (reach(&net, tokens.clone()), distance)).collect();
        for (transition, liveness) in net.transitions().zip(graph.liveness()) {
            let can_fire = |future: &BTreeMap<Vec<u64>, _>|
                future.keys().any(|it| is_enabled(&net[transition], it));
            let death =
                futures.iter().filter(|(future, _)| !can_fire(future)).map(|&(_, distance)| distance).min();
            prop_assert_eq!(death, match liveness {
                Liveness::Live => None,
                Liveness::Mortal(witness) => Some(witness.sequence().len()),
                Liveness::Dead => Some(0),
            });
        }
    }
}

#[test]
fn kanban_has_its_published_graphs() {
    for (cards, markings, edges) in [(1, 160, 616), (2, 4_600, 28_120)] {
        let net = kanban(cards);
        let graph = net.analysis().markings().unwrap();
        assert_eq!((graph.states(), graph.edges()), (markings, edges));
        assert_eq!(graph.bounds(), [cards; 16]);
        assert_eq!(graph.liveness(), vec![Liveness::Live; 16]);
    }
}

#[test]
fn a_marking_takes_under_64_bytes() {
    let net = kanban(3);
    let heap =
        allocation_counter::measure(|| assert_eq!(net.analysis().markings().unwrap().states(), 58_400));
    assert!(heap.bytes_max < 64 * 58_400, "{heap:?}");
}

#[test]
fn places_outgrow_their_fields_across_many_words() {
    // A ring of 100 places, in each of which the one passing token drops three more.
    let mut net = Net::builder("ring");
    let ring: Vec<_> = (0..100).map(|index| net.place(format!("at{index}"), u64::from(index == 0))).collect();
    let piles: Vec<_> = (0..100).map(|index| net.place(format!("pile{index}"), 0)).collect();
    for (index, &pile) in piles.iter().enumerate() {
        let next = ring[(index + 1) % 100];
        let step = net.transition(format!("t{index}")).takes(ring[index]).gives(next + 3 * pile).id();
        if index == 0 {
            net.edit(step).unless(90 * pile);
        }
    }
    let net = net.build().unwrap();
    let graph = net.analysis().markings().unwrap();

    assert_eq!(graph.states(), 30 * 100 + 1);
    assert_eq!(graph.bounds()[100..], [90; 100]);
    assert_eq!(graph.find(|marking| marking[piles[99]] == 6).unwrap().sequence().len(), 200);
    let Liveness::Mortal(last) = &graph.liveness()[99] else { panic!("the ring stops") };
    assert_eq!(last.sequence().len(), 3_000);
}

fn source(weight: u64) -> Net {
    let mut net = Net::builder("source");
    let pile = net.place("pile", 0);
    net.transition("add").gives(weight * pile);
    net.build().unwrap()
}

#[test]
fn an_unbounded_net_stops_at_either_limit() {
    let net = source(1);
    assert_eq!(
        net.analysis().limit(500).markings().unwrap_err().to_string(),
        "stopped at the limit of 500 states: the net is unbounded, or needs a higher limit \
         (`pile` had grown to 500)"
    );
    let error = net.analysis().memory_limit(10_000).classes().unwrap_err();
    assert!(matches!(error, AnalysisError::TooMuchMemory { limit: 10_000, .. }), "{error}");
}

#[test]
fn a_graph_as_large_as_the_limit_is_complete() {
    let net = kanban(1);
    assert_eq!(net.analysis().limit(160).markings().unwrap().states(), 160);
    assert!(net.analysis().limit(159).markings().is_err());
}

#[test]
fn tokens_cannot_overflow_silently() {
    let net = source(MAX_TOKENS / 3);
    for error in [net.analysis().markings().unwrap_err(), net.analysis().classes().unwrap_err()] {
        assert!(error.to_string().starts_with("place `pile` overflows"), "{error}");
    }
}

#[test]
fn a_net_without_places_has_one_state() {
    let mut net = Net::builder("");
    for edges in [0, 1] {
        let built = net.clone().build().unwrap();
        for graph in [built.analysis().markings().unwrap(), built.analysis().classes().unwrap()] {
            assert_eq!((graph.states(), graph.edges()), (1, edges));
        }
        net.transition("idle");
    }
}
