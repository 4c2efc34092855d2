#[path = "../../../examples/manufacturing/charts.rs"]
mod charts;
#[path = "../../../examples/manufacturing/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

const METRICS: [&str; 8] = [
    "productivity",
    "utilization_a",
    "utilization_b",
    "utilization_robot",
    "utilization_operator",
    "wait_unload_a",
    "wait_unload_b",
    "inventory",
];

/// The steady state of the model's Markov chain, by `beta_a` and `capacity`.
const EXACT: [(u32, u32, [f64; 8]); 3] = [
    (8, 0, [4.68110, 0.59391, 0.46811, 0.16517, 0.09151, 0.29049, 0.05874, 0.0]),
    (10, 5, [6.66338, 0.67633, 0.66634, 0.26026, 0.11587, 0.16618, 0.09051, 2.10272]),
    (12, 20, [7.63509, 0.64580, 0.76351, 0.30404, 0.12043, 0.18478, 0.10544, 13.52567]),
];

#[test]
fn every_metric_agrees_with_the_markov_chain() {
    for (beta_a, capacity, exact) in EXACT {
        let experiment = Experiment::new(model::build).set("beta_a", beta_a).set("capacity", capacity);
        let study = experiment.warm_up(50.0).until(550.0).replications(10).run().unwrap();
        for (metric, exact) in METRICS.into_iter().zip(exact) {
            let estimate = study.estimate(&[], metric).unwrap();
            let half_width = estimate.half_width().unwrap();
            assert!(half_width <= 0.1 * exact, "{metric} is too noisy to test: {half_width}");
            // Two 95% half-widths, so that all 24 comparisons hold together.
            assert!(
                (estimate.mean() - exact).abs() <= 2.0 * half_width,
                "{metric} at {beta_a}, {capacity}: {estimate:?}"
            );
        }
    }
}
