//! Latin hypercubes, and the effects of parameters.

use super::report::report_of;
use super::*;

#[derive(Parameters)]
struct Inputs {
    a: f64,
    b: f64,
    idle: u32,
}

fn inputs() -> Experiment<Inputs> {
    let experiment = Experiment::new(|&Inputs { a, b, .. }: &Inputs, model: &Model| {
        model.metric("y", move |_| a - 3.0 * b);
        Ok(())
    });
    experiment.set("a", "0..1").set("b", "0..1").set("idle", "0..200")
}

#[test]
fn a_sample_has_a_point_in_each_part_of_each_range_and_ranks_the_parameters() {
    let study = inputs().sample(200).run().unwrap();
    for (name, width) in [("a", 0.005), ("idle", 1.0)] {
        let mut parts = Vec::from_iter(
            study.points().iter().map(|point| (point.get::<f64>(name).unwrap() / width + 1e-9) as usize),
        );
        parts.sort_unstable();
        assert_eq!(parts, Vec::from_iter(0..200));
    }
    // The variances of the two terms are as 9 to 1.
    let (names, shares): (Vec<_>, Vec<_>) = study.effects("y").unzip();
    assert_eq!(names, ["b", "a", "idle"]);
    assert!(
        shares.iter().zip([0.9, 0.1, 0.0]).all(|(share, exact)| (share - exact).abs() < 0.01),
        "{shares:?}"
    );
    assert!(study.to_string().ends_with("y: b 90% (-), a 10% (+), idle 0%"));
    assert!(report_of(inputs().sample(30)).contains("Effects of the parameters"));
}

#[test]
fn too_few_points_give_no_effects_and_no_ranges_are_refused() {
    assert!(command(&inputs(), "--sample 5").err.contains("1 figures have no effects"));
    command(&queue(), "--sample 5").assert_refused("needs ranges");
    command(&inputs(), "--sample 1").assert_refused("must be from 2");
}

#[test]
fn noise_is_not_taken_for_an_effect() {
    // With shared random numbers, `y` would be a straight line in `a`.
    let experiment = Experiment::new(|&Inputs { a, .. }: &Inputs, model: &Model| {
        let noise = model.kernel().sample(Uniform::new(-1.0, 1.0)?);
        model.metric("y", move |_| a * noise);
        Ok(())
    });
    let study = experiment.set("a", "0..1").sample(300).run().unwrap();
    assert!(study.effects("y").next().unwrap().1 < 0.05, "{study}");
}
