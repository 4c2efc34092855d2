//! Eight replications of the manufacturing example on two threads, against the same on one.

use scaena::prelude::*;

use crate::manufacturing::with_scaena::model;
use crate::{Outcome, Size, Stopwatch, Workload};

const REPLICATIONS: u64 = 8;

/// The study, timed for each replication.
pub fn two_threads(size: Size) -> Workload {
    Workload::of("replications_2_threads", size.pick(1e4, 20.0), run::<2>)
        .rival("one_thread", run::<1>)
        .wall_time()
        .build()
}

fn run<const THREADS: usize>(&horizon: &Time, watch: &mut Stopwatch) -> Outcome {
    let experiment = Experiment::new(model::build).until(horizon).replications(REPLICATIONS).threads(THREADS);
    let study = watch.time(|| experiment.run()).expect("the study is valid");
    let point = &study.points()[0];
    let metrics = point.estimates().iter().filter(|estimate| estimate.is_metric());
    Outcome {
        units: point.replications(),
        counts: Vec::new(),
        means: metrics.map(|metric| metric.mean()).collect(),
    }
}
