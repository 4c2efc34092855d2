//! Scaena's speed and memory, measured beside its peers.
//!
//! ```text
//! cargo run --release -p scaena-benches --bin scoreboard [FILTER...]
//! cargo run --release -p scaena-benches --bin memory
//! cargo run --release -p scaena-benches --bin building
//! cargo run --release -p scaena-benches --bin speedup [WORKERS]
//! python3 benches/rebuild.py
//! cargo bench -p scaena-benches [FILTER]
//! ```
//!
//! Each group of workloads is a module, with a file for each side. A side is one function: it builds its
//! model from the shared input, runs it inside [`Stopwatch::time`], and returns its counts. Scaena's side
//! uses only the public API, as a user would.

mod race;
mod stopwatch;
mod workload;

pub mod charts;
pub mod commit;
pub mod devs_ring;
pub mod devstone;
pub mod kanban;
pub mod manufacturing;
pub mod mm1;
pub mod phold;
pub mod relay;
pub mod replications;
pub mod workers;

pub use race::{Rounds, Times, race};
pub use stopwatch::{Clock, Stopwatch};
pub use workload::{Builder, Outcome, Run, Side, Size, Workload};

/// Every workload, in the scoreboard's order.
pub fn workloads(size: Size) -> Vec<Workload> {
    let mut all = vec![manufacturing::workload(size), mm1::store(size), devs_ring::workload(size)];
    all.extend(relay::workloads(size));
    all.push(charts::parallel::workload(size));
    all.extend(charts::flat::workloads(size));
    all.extend(charts::nested::workloads(size));
    all.push(mm1::events(size));
    all.push(mm1::processes(size));
    all.extend(phold::workloads(size));
    all.extend(devstone::workloads(size));
    all.extend(kanban::simulations(size));
    all.push(kanban::markings(size));
    all.push(replications::two_threads(size));
    all.push(workers::two_workers(size));
    all.push(commit::workload(size));
    all
}
