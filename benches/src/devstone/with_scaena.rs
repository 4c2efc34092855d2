//! Scaena, running the model of the `devstone` example.

#[path = "../../../examples/devstone/model.rs"]
pub(super) mod model;

use scaena::prelude::*;

use super::{Shape, Totals};
use crate::{Outcome, Stopwatch};

/// The model, started and so flattened.
fn create(shape: &Shape) -> (Simulation, Vec<model::StonePorts>) {
    let model = Model::new();
    let stones = model::build(&model, shape.kind, shape.width, shape.depth);
    let mut run = Simulation::new(model);
    run.engine_mut().start().expect("the model is sound");
    (run, stones)
}

pub(super) fn run(shape: &Shape, watch: &mut Stopwatch) -> Outcome {
    let (mut run, stones) = create(shape);
    watch.time(|| run.run()).expect("the model is sound");
    let [atomics, internals, externals, events] = model::totals(&run, &stones);
    Totals { atomics, internals, externals, events }.into()
}

pub(super) fn build(shape: &Shape, watch: &mut Stopwatch) -> Outcome {
    let (_run, stones) = watch.time(|| create(shape));
    Outcome { units: stones.len() as u64, ..Outcome::default() }
}
