//! The `phold` example's model on several workers, against the same in a `Simulation`.
//!
//! Each worker builds the model within the run, so both sides are timed with their building.

#[path = "../../examples/phold/model.rs"]
mod model;

use scaena::machine::{Cluster, DistributedSimulation};
use scaena::prelude::*;

use crate::{Outcome, Size, Stopwatch, Workload};

#[derive(Clone)]
struct Input {
    phold: model::Phold,
    horizon: Time,
    workers: usize,
}

/// The example's defaults with 65,536 actors, timed for each event.
pub fn two_workers(size: Size) -> Workload {
    phold("phold_2_workers", size.pick(65_536, 64), size.pick(100.0, 10.0), 2)
}

/// With a lookahead of 1 and delays of mean 2, a window holds half as many events as there are actors.
pub fn phold(name: &'static str, actors: u32, horizon: Time, workers: usize) -> Workload {
    let partitions = workers.max(8) as u32;
    let phold = model::Phold { actors, partitions, lookahead: 1.0, integer_delays: false };
    Workload::of(name, Input { phold, horizon, workers }, distributed)
        .rival("one_thread", alone)
        .wall_time()
        .build()
}

fn distributed(input: &Input, watch: &mut Stopwatch) -> Outcome {
    let (cluster, phold) = (Cluster::threads(input.workers), input.phold.clone());
    let run = DistributedSimulation::new(&cluster, move |model| model::build(&phold, model));
    outcome(watch.time(|| Ok(run.run_until(input.horizon)?)))
}

fn alone(input: &Input, watch: &mut Stopwatch) -> Outcome {
    outcome(watch.time(|| {
        let model = Model::with_replication(1, 0);
        model::build(&input.phold, &model)?;
        let mut run = Simulation::new(model);
        run.run_until(input.horizon)?;
        Ok(run.finish()?)
    }))
}

fn outcome(results: Result<Results>) -> Outcome {
    let results = results.expect("the model is valid");
    let count = |name| results.get(name).expect("it is one of the model's metrics") as u64;
    Outcome { units: count("events"), counts: vec![count("checksum")], means: Vec::new() }
}
