//! Random charts go through `statechart!`, and must match the interpreter in every entry, exit and action.

#[path = "../charts/mod.rs"]
mod charts;
mod edits;
mod interpreter;
mod search;
mod subjects;

use std::time::Duration;

use fastrand::Rng;
use interpreter::{Coverage, Interpreter};
use subjects::{Call, Event, MAKERS, Subject, Trace};

const RUNS: u64 = 6;
const CALLS: u32 = 40;

#[test]
fn random_charts_match_the_scxml_algorithm() {
    let coverage = Coverage::default();
    for seed in 0..charts::COUNT {
        let chart = charts::generate(seed);
        (0..RUNS).for_each(|run| compare(seed, run, &chart, &coverage));
    }
    println!("{coverage:#?}");
    assert!(coverage.borrow().values().all(|&count| count >= 20), "a rule was hardly tried");
}

fn compare(seed: u64, run: u64, chart: &charts::Chart, coverage: &Coverage) {
    let (mut expected, mut actual) = (Interpreter::new(chart, coverage), MAKERS[seed as usize]());
    let (mut rng, mut now, mut calls) = (Rng::with_seed(seed * RUNS + run), Duration::ZERO, Vec::new());
    for index in 0..CALLS {
        let call = if index == 0 {
            Call::Start
        } else if rng.u8(..5) == 0 {
            now += Duration::from_secs(rng.u64(..4));
            Call::AdvanceTo(now)
        } else {
            Call::Dispatch(Event::new(rng.usize(..charts::EVENTS), index))
        };
        calls.push(call);
        let observe = |subject: &mut dyn Subject| {
            *subject.trace() = Trace { call: index, ..Trace::default() };
            let result = subject.call(call);
            let mut lines = std::mem::take(&mut subject.trace().lines);
            // The two count the steps of an endless loop in their own ways, so only its beginning is compared.
            if result.is_err() {
                lines.truncate(500);
            }
            (result.map(|outcome| (outcome, subject.leaf_names())), lines)
        };
        let wanted = observe(&mut expected);
        assert_eq!(observe(&mut *actual), wanted, "chart {seed} after {calls:?}:\n{chart}");
        if wanted.0.is_err() {
            return;
        }
        actual.reload(now);
    }
}
