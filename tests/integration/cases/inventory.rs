//! The (s, S) policy.

#[path = "../../../examples/inventory/model.rs"]
mod model;

use scaena::prelude::*;

/// The mean cost of a period with the default demand and prices, by renewal theory.
fn exact(low: usize, high: usize) -> f64 {
    let chances = Vec::from_iter((1..150).scan((-25f64).exp(), |chance, next| {
        Some(std::mem::replace(chance, *chance * 25.0 / f64::from(next)))
    }));
    let at_level = |level: usize| {
        let left = |demand: usize| level as f64 - demand as f64;
        chances
            .iter()
            .enumerate()
            .map(|(demand, chance)| chance * left(demand).max(-5.0 * left(demand)))
            .sum::<f64>()
    };
    // How many periods of a cycle begin so far below `high`.
    let mut visits = vec![1.0 / (1.0 - chances[0])];
    for below in 1..=high.saturating_sub(low) {
        visits.push(
            (1..=below).map(|demand| chances[demand] * visits[below - demand]).sum::<f64>() * visits[0],
        );
    }
    let costs: f64 = visits.iter().enumerate().map(|(below, visits)| visits * at_level(high - below)).sum();
    (32.0 + costs) / visits.iter().sum::<f64>() + 3.0 * 25.0
}

fn policy() -> Experiment<model::Policy> {
    Experiment::new(model::build).warm_up(100.0).until(130.0)
}

#[test]
fn the_cost_is_that_of_renewal_theory() {
    assert!((exact(20, 53) - 111.1265).abs() < 1e-4 && (exact(18, 53) - 111.0778).abs() < 1e-4);
    let study = policy().set("low", "20,70").replications(300).run().unwrap();
    for (point, low) in study.points().iter().zip([20, 70]) {
        let cost = point.estimate("cost").unwrap();
        assert!((cost.mean() - exact(low, 53)).abs() < 1.6 * cost.half_width().unwrap(), "{cost}");
    }
}

#[test]
fn the_search_comes_within_a_quarter_per_cent_of_the_best() {
    let study =
        policy().set("low", "10..=80").set("high", "40..=100").minimize("cost").budget(3000).run().unwrap();
    let [low, high] = ["low", "high"].map(|name| study.points()[0].get(name).unwrap());
    assert!(exact(low, high) <= 1.0025 * 111.0778, "{study}");
}
