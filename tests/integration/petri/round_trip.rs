use std::fs;

use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use scaena::petri::*;

use super::nets::{fixture, seeded, studio};

fn name() -> impl Strategy<Value = String> + Clone {
    let traps = vec!["tr", "net", "w", "n0", "n1", "a4", "page", "#scaena 1 ", " p", "]]>", "&amp;"];
    prop_oneof!["[a-c]{1,2}", "[ -~é\t\u{85}木]{1,6}", select(traps).prop_map(String::from)]
}

fn label() -> impl Strategy<Value = Option<String>> {
    option::of(prop_oneof![name(), "[a \n]{0,3}"])
}

fn count() -> impl Strategy<Value = u64> {
    prop_oneof![4 => 1..4_u64, 1 => 1..MAX_TOKENS / 8]
}

fn interval() -> impl Strategy<Value = Interval> {
    (0..300_u32, 1..300_u32, select(vec![1.0, 10.0, 8.0]), 0..6).prop_map(|(start, width, unit, shape)| {
        let (start, end) = (f64::from(start) / unit, f64::from(start + width) / unit);
        match shape {
            0 => Interval::new(start..=start),
            1 => Interval::new(start..end),
            2 => Interval::new(start..=end).excluding_earliest(),
            3 => Interval::new(start..),
            4 => Interval::ZERO,
            _ => Interval::ANY,
        }
    })
}

fn rule(index: usize, master: Place) -> Rule {
    use Rule::*;
    let mastered = [Master, OrMaster, AndMaster, StrongMaster, WeakMaster].map(|rule| rule(master));
    [[PureAnd, And, WeakAnd, Or, StrongOr], mastered].concat()[index]
}

fn nets() -> impl Strategy<Value = Net> {
    let place = (option::of(count()), label(), any::<bool>());
    let arcs = vec((select(ArcKind::ALL.to_vec()), any::<Index>(), count()), 0..6);
    let timing = (0..5, interval(), 0.001..1000.0, 0..10_usize, any::<Index>());
    let transition = (label(), arcs, timing, -1..2, option::of(0.1..9.0), any::<[bool; 4]>());
    let names = || btree_set(name(), 1..6);
    (label(), names(), vec(place, 5), names(), vec(transition, 5)).prop_map(
        |(title, place_names, places, transition_names, transitions)| {
            let mut net = Net::builder(title.unwrap_or_default());
            let mut ids = Vec::new();
            for (name, (tokens, label, is_input)) in place_names.into_iter().rev().zip(places) {
                let add = if is_input { NetBuilder::input_place } else { NetBuilder::place };
                ids.push(add(&mut net, name, tokens.unwrap_or(0)));
                label.into_iter().for_each(|label| net.label(ids[ids.len() - 1], label));
            }
            let mut last = None;
            for (name, (label, arcs, timing, priority, weight, flags)) in
                transition_names.into_iter().zip(transitions)
            {
                let (timing, interval, rate, rule_index, place) = timing;
                let ([is_guarded, is_triggered, has_servers, is_ranked], &place) = (flags, place.get(&ids));
                let mut it = net.transition(name).priority(priority).weight(weight.unwrap_or(1.0));
                it = arcs
                    .into_iter()
                    .fold(it, |it, (kind, place, weight)| it.arcs(kind, weight * *place.get(&ids)));
                it = match timing {
                    0 => it,
                    1 => it.within(interval),
                    2 => it.rate(rate).takes(place).servers(if has_servers {
                        Servers::Unlimited
                    } else {
                        1.into()
                    }),
                    3 => it.timing(Timing::After).servers(1 + u32::from(has_servers)),
                    _ => it.takes(place.within(interval)).rule(rule(rule_index, place)),
                };
                it = label.into_iter().fold(it, TransitionBuilder::label);
                it = if is_guarded { it.guarded() } else { it };
                it = if is_triggered && timing < 2 { it.triggered() } else { it };
                if let Some((below, _)) = last.filter(|&(_, lower)| is_ranked && lower <= priority) {
                    it = it.outranks(below);
                }
                last = Some((it.id(), priority));
            }
            net.build().unwrap()
        },
    )
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn writing_and_reading_changes_nothing(net in nets()) {
        for text in [net.tina().unwrap(), net.pnml().unwrap()] {
            prop_assert_eq!(Net::from_bytes(text.as_bytes()), Ok(net.clone()), "{}", text);
        }
    }

    #[test]
    fn the_ids_in_pnml_are_distinct_xml_names(net in nets()) {
        let text = net.pnml().unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let mut seen = std::collections::HashSet::new();
        for id in document.descendants().filter_map(|node| node.attribute("id")) {
            let is_name = id.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
                && id.starts_with(|c: char| c.is_alphabetic() || c == '_');
            prop_assert!(is_name && seen.insert(id), "{id}");
        }
    }
}

#[test]
fn version_1_is_read_and_its_text_is_still_written() {
    let net = studio();
    for file in ["scaena-1.net", "scaena-1.pnml"] {
        assert_eq!(Net::load(fixture(file)).unwrap(), net);
    }
    let (old, new) = (fs::read_to_string(fixture("scaena-1.net")).unwrap(), net.tina().unwrap());
    assert!(old.lines().eq(new.lines().filter(|line| !line.starts_with("# Note:"))));
}

#[test]
fn tina_sees_the_same_classes_when_bounds_are_scaled() {
    let mut net = Net::builder("n");
    for (name, period) in [("a", 0.25), ("b", 0.1)] {
        let place = net.place(name, 1);
        net.transition(name).takes(place).gives(place).within(period..=period);
    }
    let net = net.build().unwrap();
    let scaled = Net::from_tina(&net.tina().unwrap().replace("#scaena", "#")).unwrap();

    assert_eq!(scaled[Transition::from_index(0)].timing(), Timing::Within(Interval::new(25.0..=25.0)));
    assert_eq!(scaled.analysis().classes().unwrap().states(), net.analysis().classes().unwrap().states());
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let mut net = Net::builder("n");
    net.transition("t").within(1.0 / 3.0..=1e9);
    assert!(
        net.clone()
            .build()
            .unwrap()
            .tina()
            .unwrap_err()
            .to_string()
            .contains("`t`: a .net file needs whole bounds")
    );
    net.place("bell\x07", 0);
    assert!(net.build().unwrap().pnml().unwrap_err().to_string().contains("control character"));
}
