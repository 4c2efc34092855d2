//! The M/M/1 queue: one server, first come first served, timed for each customer served.
//!
//! The first customer arrives at time 0. Gaps and services come from two generators that every side
//! starts alike, so all sides serve the same customers at the same times.

mod with_heap;
mod with_nexosim;
mod with_odem;
mod with_odem_processes;
mod with_scaena;
mod with_scaena_processes;
mod with_scaena_store;

pub use with_scaena::model;

use rand::RngExt;
use rand_distr::Exp1;
use scaena::Model;
use scaena::random::Generator;
use scaena::stats::Results;
use serde::{Deserialize, Serialize};

use crate::{Outcome, Size, Workload};

const SEED: u64 = 1;
const ARRIVAL_RATE: f64 = 0.9;
const SERVICE_RATE: f64 = 1.0;

/// The input of every side.
#[derive(Clone, Copy, Debug)]
pub struct Queue {
    /// The time at which the run ends.
    pub horizon: f64,
}

impl Queue {
    fn of(size: Size) -> Queue {
        Queue { horizon: size.pick(1e6, 2e3) }
    }
}

/// The queue as arrival and departure events.
pub fn events(size: Size) -> Workload {
    Workload::of("mm1_events", Queue::of(size), with_scaena::run)
        .rival("heap", with_heap::run)
        .rival("odem-rs", with_odem::run)
        .rival("nexosim", with_nexosim::run)
        .build()
}

/// The queue as a process for each customer, which takes the server as a resource.
pub fn processes(size: Size) -> Workload {
    Workload::of("mm1_processes", Queue::of(size), with_scaena_processes::run)
        .rival("odem-rs", with_odem_processes::run)
        .build()
}

/// The queue as two looping processes and a store.
pub fn store(size: Size) -> Workload {
    Workload::of("mm1_store", Queue::of(size), with_scaena_store::run).rival("heap", with_heap::run).build()
}

/// A rival's source of exponential delays, with the draws of Scaena's stream of the same name.
#[derive(Serialize, Deserialize)]
struct Delays {
    rng: Generator,
    mean: f64,
}

impl Delays {
    fn gaps() -> Delays {
        Delays::new("gap", ARRIVAL_RATE)
    }

    fn services() -> Delays {
        Delays::new("service", SERVICE_RATE)
    }

    fn new(name: &str, rate: f64) -> Delays {
        Delays { rng: Model::with_seed(SEED).rng(name), mean: 1.0 / rate }
    }

    #[inline]
    fn draw(&mut self) -> f64 {
        self.mean * self.rng.sample::<f64, _>(Exp1)
    }
}

/// A rival's record of how long customers stayed.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Stays {
    count: u64,
    total: f64,
}

impl Stays {
    #[inline]
    fn and(self, stay: f64) -> Stays {
        Stays { count: self.count + 1, total: self.total + stay }
    }

    fn outcome(self) -> Outcome {
        served(self.count, self.total / self.count as f64)
    }
}

fn served(customers: u64, mean_stay: f64) -> Outcome {
    Outcome { units: customers, counts: Vec::new(), means: vec![mean_stay] }
}

/// From a model with the tally `stay`.
fn served_in(results: &Results) -> Outcome {
    let figure = |name| results.get(name).expect("a tally has this figure");
    served(figure("stay.count") as u64, figure("stay"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock, Stopwatch};

    #[test]
    fn the_queue_follows_theory() {
        let horizon = 3e5;
        let outcome = with_heap::run(&Queue { horizon }, &mut Stopwatch::new(Clock::Cpu));
        assert!((outcome.units as f64 / horizon - ARRIVAL_RATE).abs() < 0.01, "{outcome:?}");
        assert!((outcome.means[0] - 1.0 / (SERVICE_RATE - ARRIVAL_RATE)).abs() < 1.5, "{outcome:?}");
    }
}
