#[path = "../../../examples/epidemic/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

/// With everyone in one cell it is the SIR model, whose final size solves z = s (1 - exp(-R0 (z + i))).
#[test]
fn in_one_cell_the_final_size_is_that_of_the_sir_model() {
    let (people, first_cases, contacts, sick_days) = (300.0, 15.0, 0.5, 4.0);
    let start = first_cases / people;
    let infected =
        (0..200).fold(1.0, |z: f64, _| (1.0 - start) * (1.0 - (-contacts * sick_days * (z + start)).exp()));

    let experiment = Experiment::new(model::build).set("side", 1).set("steps", 0).set("people", people);
    let experiment =
        experiment.set("first_cases", first_cases).set("contacts", contacts).set("sick_days", sick_days);
    let study = experiment.until(300.0).replications(20).run().unwrap();
    let estimate = study.estimate(&[], "attack_rate").unwrap();
    assert!(
        (estimate.mean() - (start + infected)).abs() < 0.025,
        "{estimate:?} against {}",
        start + infected
    );
}

#[test]
fn everyone_is_in_one_state_and_a_seed_repeats_the_run() {
    let run = || {
        let experiment = Experiment::new(model::build).set("side", 15).set("people", 200);
        let study = experiment.until(40.0).run().unwrap();
        ["Susceptible", "Sick", "Immune"]
            .map(|state| study.estimate(&[], &format!("people.{state}")).unwrap().mean())
    };
    let counts = run();
    assert!((counts.iter().sum::<f64>() - 200.0).abs() < 1e-9 && counts[1] > 3.0, "{counts:?}");
    assert_eq!(counts, run());
}
