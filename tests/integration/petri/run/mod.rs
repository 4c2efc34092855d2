//! Nets in a running model.

mod agreement;
mod allocation;
mod conflicts;
mod declaring;
mod failures;
mod firing;
mod guards;
mod messages;
mod mixed;
pub mod random_nets;
mod servers;
mod streams;
mod times;

use scaena::petri::{Net, NetBuilder, Pick, Transition};
use scaena::prelude::*;

/// Runs a net, and returns each firing with its time.
fn firings_of(model: Model, net: &Net, pick: Pick, until: Time) -> Vec<(Time, Transition)> {
    let (ports, log) = (model.add("net", net.clone().drawn(pick)), model.probe());
    for transition in net.transitions() {
        model.connect(ports.output(transition), model.adapt(log, move |()| transition));
    }
    run_until(model, until).actor(log).messages().to_vec()
}

/// The firings up to time 100, such as `"load@1 pack@2.5"`.
fn story(net: NetBuilder, pick: Pick) -> String {
    let net = net.build().unwrap();
    let firings = firings_of(Model::new(), &net, pick, 100.0);
    firings.iter().map(|&(time, fired)| format!("{}@{time}", net[fired].name())).collect::<Vec<_>>().join(" ")
}

fn run_until(model: Model, time: Time) -> Simulation {
    let mut run = Simulation::new(model);
    run.run_until(time).unwrap();
    run
}

/// Listens to an output. The result reads the times of its messages from the run.
fn listen(model: &Model, output: Output<()>) -> impl Fn(&Simulation) -> Vec<Time> + use<> {
    let log = model.probe();
    model.connect(output, log);
    move |run| run.actor(log).messages().iter().map(|&(time, ())| time).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
