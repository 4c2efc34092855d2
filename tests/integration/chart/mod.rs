//! `statechart!`, as its users see it. The package `scaena-conformance` checks the order of exits and entries.

mod actors;
mod calls;
mod diagrams;
mod generics;
mod hosted;
mod hygiene;
mod lost_time;
mod names;
mod patterns;
mod pitfalls;
mod policies;
mod preempting;
mod queues;
mod snapshots;
mod sub_charts;
mod tasks;
mod timers;
mod upgrades;
mod variables;

use std::time::Duration;

type Log = Vec<&'static str>;

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}
