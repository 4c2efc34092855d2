#[path = "../../../examples/batch_queue/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

#[test]
fn every_metric_agrees_with_theory() {
    let study = Experiment::new(model::build).warm_up(50.0).until(1050.0).replications(10).run().unwrap();
    let exact =
        [("empty", 0.06667), ("in_system", 5.0), ("in_queue", 3.048), ("wait", 0.3123), ("sojourn", 0.5123)];
    for (metric, exact) in exact {
        let estimate = study.estimate(&[], metric).unwrap();
        let half_width = estimate.half_width().unwrap();
        assert!(half_width <= 0.08 * exact, "{metric} is too noisy to test: {half_width}");
        assert!((estimate.mean() - exact).abs() <= 1.5 * half_width, "{metric}: {estimate:?}");
    }
}

#[test]
fn constant_times_give_the_papers_second_table() {
    // In minutes, for ten days.
    let experiment = Experiment::new(model::build).set("random", false);
    let experiment = experiment.set("arrival_rate", 1.0 / 20.0).set("service_rate", 1.0 / 60.0);
    let study = experiment.warm_up(130.0).until(130.0 + 14_400.0).replications(1).run().unwrap();
    for (metric, exact) in
        [("empty", 0.0), ("in_queue", 1.0), ("in_system", 4.0), ("wait", 20.0), ("sojourn", 80.0)]
    {
        let mean = study.estimate(&[], metric).unwrap().mean();
        assert!((mean - exact).abs() < 1e-9, "{metric}: {mean}");
    }
}
