//! The feature `check`. The package `scaena-conformance` compares searches of random charts with an interpreter.

mod commit;
mod kettle;
mod links;
mod properties;
mod reruns;
mod ties;
mod time;

use std::time::Duration;

use scaena::check::{Trace, Verdict};

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

#[track_caller]
fn failure(verdict: Verdict) -> Trace {
    let Verdict::Fails(trace) = verdict else { panic!("{verdict}") };
    trace
}

#[track_caller]
fn assert_unknown(verdict: Verdict, cause: &str) {
    assert!(matches!(&verdict, Verdict::Unknown(reason) if reason.contains(cause)), "{verdict}");
}

fn steps(trace: &Trace) -> Vec<String> {
    trace.steps().iter().map(ToString::to_string).collect()
}
