//! The factory of the `manufacturing` example at its defaults, timed for each product.

mod with_hand;
pub(crate) mod with_scaena;

use crate::{Outcome, Size, Workload};

const SEED: u64 = 1;

/// The example's metrics that are means over time, in the order of the outcome.
const MEANS: [&str; 7] = [
    "utilization_a",
    "utilization_b",
    "utilization_robot",
    "utilization_operator",
    "wait_unload_a",
    "wait_unload_b",
    "inventory",
];

/// The four charts beside a loop that is written by hand.
pub fn workload(size: Size) -> Workload {
    Workload::of("manufacturing", size.pick(3e4, 2e2), with_scaena::run).rival("hand", with_hand::run).build()
}

fn made(products: u64, means: [f64; MEANS.len()]) -> Outcome {
    Outcome { units: products, counts: Vec::new(), means: means.into() }
}
