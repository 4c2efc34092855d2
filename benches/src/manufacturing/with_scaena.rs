//! Scaena, running the model of the `manufacturing` example.

#[path = "../../../examples/manufacturing/charts.rs"]
mod charts;
#[path = "../../../examples/manufacturing/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

use super::{MEANS, SEED, made};
use crate::{Outcome, Stopwatch};

pub(super) fn run(&horizon: &f64, watch: &mut Stopwatch) -> Outcome {
    let factory = Model::with_seed(SEED);
    model::build(&model::Factory::default(), &factory).expect("the rates are positive");
    let mut run = Simulation::new(factory);
    watch.time(|| run.run_until(horizon)).expect("the factory runs");
    let results = run.results();
    let figure = |name| results.get(name).expect("the example has this figure");
    made(figure("products") as u64, MEANS.map(figure))
}
