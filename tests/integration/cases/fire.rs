#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../../examples/fire.rs"]
mod example;

use example::SIDE;
use scaena::prelude::*;

#[test]
fn trees_catch_fire_at_the_times_that_dijkstra_gives() {
    let model = Model::with_seed(3);
    let trees = example::forest(&model).unwrap();
    let mut run = Simulation::new(model);
    run.run().unwrap();

    let (mut times, mut open) = (vec![f64::INFINITY; SIDE * SIDE], Vec::from_iter(0..SIDE * SIDE));
    times[0] = 0.0;
    while let Some(nearest) = (0..open.len()).min_by(|&a, &b| times[open[a]].total_cmp(&times[open[b]])) {
        let at = open.swap_remove(nearest);
        let out = times[at] + run.actor(trees.at(at)).burns_for;
        for &other in &open {
            if (other / SIDE).abs_diff(at / SIDE) <= 1 && (other % SIDE).abs_diff(at % SIDE) <= 1 {
                times[other] = times[other].min(out);
            }
        }
    }
    assert!(trees.iter().map(|tree| run.actor(tree).lit_at).eq(times));
    let burning: f64 = trees.iter().map(|tree| run.actor(tree).burns_for).sum();
    assert!((run.results().get("burning").unwrap() - burning / run.now()).abs() < 1e-9);
    assert!(include_str!("../../../examples/fire.rs").lines().count() < 60);
}
