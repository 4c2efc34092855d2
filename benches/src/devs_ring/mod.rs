//! A ring of queues with exponential service and one job each at first, timed for each job served.
//!
//! Both sides draw the services from one generator, in the same order.

mod with_heap;
mod with_scaena;

use crate::{Outcome, Size, Workload};

const SEED: u64 = 1;

/// The input of both sides.
#[derive(Clone, Copy, Debug)]
struct Ring {
    queues: usize,
    horizon: f64,
}

/// Each queue as a DEVS atomic, beside a loop over a binary heap.
pub fn workload(size: Size) -> Workload {
    let ring = Ring { queues: size.pick(1000, 20), horizon: size.pick(2e3, 1e2) };
    Workload::of("devs_ring", ring, with_scaena::run).rival("heap", with_heap::run).build()
}

/// From how many jobs each queue has served.
fn served(counts: Vec<u64>) -> Outcome {
    Outcome { units: counts.iter().sum(), counts, means: Vec::new() }
}
