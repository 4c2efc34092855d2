#[path = "../../../examples/emergency/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

/// The same department in SimPy 4: the mean of ten years, each after a week of warm-up, and its 95% half-width.
const SIMPY: [(&str, f64, f64); 11] = [
    ("nurses.use", 0.4471, 0.0012),
    ("nurses.queue", 0.2559, 0.0042),
    ("nurses.wait", 0.0382, 0.0006),
    ("doctors.use", 0.8878, 0.0024),
    ("doctors.queue", 4.7594, 0.0745),
    ("doctors.wait", 0.4820, 0.0079),
    ("wait_minor", 0.5798, 0.0068),
    ("wait_urgent", 0.7788, 0.0149),
    ("wait_critical", 0.3516, 0.0031),
    ("stay", 1.2619, 0.0108),
    ("gave_up.rate", 1.3903, 0.0278),
];

#[test]
fn every_figure_agrees_with_simpy() {
    let experiment = Experiment::new(model::build).warm_up(2.0 * 24.0).until(52.0 * 24.0);
    let study = experiment.replications(10).run().unwrap();
    for (figure, theirs, their_half_width) in SIMPY {
        let estimate = study.estimate(&[], figure).unwrap();
        let half_width = estimate.half_width().unwrap().hypot(their_half_width);
        assert!(half_width <= 0.1 * theirs, "{figure} is too noisy to test: {half_width}");
        assert!((estimate.mean() - theirs).abs() <= 1.5 * half_width, "{figure}: {estimate:?}");
    }
}
