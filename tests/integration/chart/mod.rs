//! `statechart!`, as its users see it. The package `scaena-conformance` checks the order of exits and entries.

mod actors;
mod calls;
mod diagrams;
mod generics;
mod hosted;
mod hygiene;
mod patterns;
mod pitfalls;
mod policies;
mod queues;
mod snapshots;
mod timers;
mod variables;

use std::time::Duration;

type Log = Vec<&'static str>;

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}
