//! Scaena's side.

use scaena::petri::{self, Arcs};
use scaena::{Machine, Model, Simulation};

use super::{Net, Plant, fired, reached};
use crate::{Outcome, Stopwatch};

/// The net as Scaena's own.
pub fn net(plain: &Net) -> petri::Net {
    let mut net = petri::Net::builder("Kanban");
    let place = |(index, &tokens)| net.place(format!("p{index}"), u64::from(tokens));
    let places: Vec<_> = plain.marking.iter().enumerate().map(place).collect();
    let arcs = |indices: &[usize]| indices.iter().map(|&index| places[index]).collect::<Arcs>();
    for (index, transition) in plain.transitions.iter().enumerate() {
        net.transition(format!("t{index}"))
            .takes(arcs(&transition.inputs))
            .gives(arcs(&transition.outputs))
            .rate(transition.rate);
    }
    net.build().expect("the Kanban net is valid")
}

pub(super) fn run(plant: &Plant, watch: &mut Stopwatch) -> Outcome {
    let (model, net) = (Model::with_seed(1), net(&plant.net));
    let transitions = net.transitions();
    let line = model.add("line", net);
    let mut run = Simulation::new(model);
    watch.time(|| run.run_until(plant.horizon)).expect("the net runs");
    let line = run.actor(&line);
    fired(transitions.map(|transition| line.firings(transition)).sum())
}

pub(super) fn markings(plain: &Net, watch: &mut Stopwatch) -> Outcome {
    let net = net(plain);
    let graph = watch.time(|| net.analysis().markings()).expect("the Kanban net is bounded");
    reached(graph.states() as u64, graph.edges())
}
