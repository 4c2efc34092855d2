//! Nets that several tests share, and a plain token game to check the analysis against.

use std::path::{Path, PathBuf};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use scaena::petri::*;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() }
}

/// The Kanban line of Ciardo and Tilgner.
pub fn kanban(cards: u64) -> Net {
    let mut net = Net::builder("Kanban");
    let [a, b, c, d] =
        [(1, 0.84, 0.36), (2, 0.98, 0.42), (3, 0.91, 0.39), (4, 0.77, 0.33)].map(|(cell, ok, redo)| {
            let card = net.place(format!("card{cell}"), cards);
            let [work, rework, done] =
                ["work", "rework", "done"].map(|name| net.place(format!("{name}{cell}"), 0));
            net.transition(format!("ok{cell}")).takes(work).gives(done).rate(ok);
            net.transition(format!("redo{cell}")).takes(work).gives(rework).rate(redo);
            net.transition(format!("back{cell}")).takes(rework).gives(work).rate(0.3);
            Cell { card, work, done }
        });
    net.transition("enter").takes(a.card).gives(a.work).rate(1.0);
    net.transition("split").takes(a.done + b.card + c.card).gives(a.card + b.work + c.work).rate(0.4);
    net.transition("join").takes(b.done + c.done + d.card).gives(b.card + c.card + d.work).rate(0.5);
    net.transition("leave").takes(d.done).gives(d.card).rate(0.9);
    net.build().unwrap()
}

struct Cell {
    card: Place,
    work: Place,
    done: Place,
}

/// Small time Petri nets with closed, whole bounds. No firing adds to the tokens, so they are bounded.
pub fn time_nets() -> impl Strategy<Value = Net> {
    let place = || (0..5_usize).prop_map(Place::from_index);
    let moves = vec((place(), place(), 1..=2_u64), 1..=2);
    let test = proptest::option::weighted(0.3, (place(), any::<bool>(), 1..=2_u64));
    let transition = (moves, test, 0..3_u32, proptest::option::weighted(0.8, 0..3_u32));
    (vec(0..3_u64, 5), vec(transition, 1..6)).prop_map(|(tokens, transitions)| {
        let mut net = Net::builder("random");
        for (index, tokens) in tokens.into_iter().enumerate() {
            net.place(format!("p{index}"), tokens);
        }
        for (index, (moves, test, earliest, width)) in transitions.into_iter().enumerate() {
            let latest = width.map_or(f64::INFINITY, |width| f64::from(earliest + width));
            let id = net.transition(format!("t{index}")).within(f64::from(earliest)..=latest).id();
            for (from, to, weight) in moves {
                net.edit(id).takes(weight * from).gives(weight * to);
            }
            if let Some((place, is_read, weight)) = test {
                net.edit(id).arcs(if is_read { ArcKind::Read } else { ArcKind::Inhibitor }, weight * place);
            }
        }
        net.build().unwrap()
    })
}

pub fn initial(net: &Net) -> Vec<u64> {
    net.places().map(|place| net[place].tokens()).collect()
}

pub fn is_enabled(transition: &TransitionInfo, tokens: &[u64]) -> bool {
    let holds = |arc: &Arc| tokens[arc.place().index()] >= arc.weight();
    transition.inputs().iter().chain(transition.reads()).all(holds)
        && !transition.inhibitors().iter().any(holds)
}

/// The markings after the withdrawal and after the deposit.
pub fn fire(transition: &TransitionInfo, tokens: &[u64]) -> [Vec<u64>; 2] {
    let mut withdrawn = tokens.to_vec();
    transition.inputs().iter().for_each(|arc| withdrawn[arc.place().index()] -= arc.weight());
    let mut deposited = withdrawn.clone();
    transition.outputs().iter().for_each(|arc| deposited[arc.place().index()] += arc.weight());
    [withdrawn, deposited]
}

pub fn names<'a>(net: &'a Net, witness: &Witness) -> Vec<&'a str> {
    witness.sequence().iter().map(|&transition| net[transition].name()).collect()
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("integration/petri/fixtures").join(name)
}

/// A net with one of everything.
pub fn studio() -> Net {
    let mut net = Net::builder("studio");
    let orders = net.input_place("orders", 0);
    let (audio, video) = (net.place("audio", 1), net.place("2nd video", 3));
    net.label(audio, "sound & <voice>");
    let mix =
        net.transition("mix").takes(audio.within(28.0..32.5) + 2 * video).rule(Rule::AndMaster(audio)).id();
    net.transition("book").takes(orders).gives(audio).unless(4 * video).weight(2.5).priority(1).guarded();
    net.transition("film").takes(audio).gives(video).rate(0.5).servers(Servers::Unlimited).outranks(mix);
    net.transition("cut").takes(video).timing(Timing::After).servers(2);
    net.transition("approve").reads(video).within(0.5..=48.0).triggered();
    net.build().unwrap()
}

/// Whether two numbers agree to so many digits.
pub fn agree(found: f64, expected: f64, digits: i32) -> bool {
    found == expected || (found - expected).abs() <= 10f64.powi(-digits) * expected.abs()
}

/// Takes the lines of a `.net` file, with `;` between them. `NAME: KEY VALUE` is short for one of Scaena's additions.
pub fn written(text: &str) -> Net {
    let line = |line: &str| match line.trim().split_once(": ") {
        Some((name, extra)) => format!("#scaena 3 tr {name} {extra}\n"),
        None => format!("{line}\n"),
    };
    Net::from_tina(&text.split(';').map(line).collect::<String>()).unwrap()
}
