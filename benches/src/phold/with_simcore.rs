//! SimCore, with a callback handler for each node.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Serialize;
use simcore::{Event, EventHandler, Id, Simulation, SimulationContext, cast};

use super::{NODES, Node, Torus, WARM_UP, hops_between};
use crate::{Outcome, Stopwatch};

#[derive(Clone, Serialize)]
struct Hop {}

struct Component {
    node: Node<Id>,
    context: SimulationContext,
}

impl EventHandler for Component {
    fn on(&mut self, event: Event) {
        cast!(match event.data {
            Hop {} => {
                let (delay, to) = self.node.hop();
                self.context.emit(Hop {}, to, delay);
            }
        });
    }
}

pub(super) fn run(torus: &Torus, watch: &mut Stopwatch) -> Outcome {
    let mut simulation = Simulation::new(0);
    let mut components = Vec::new();
    for index in 0..NODES {
        let name = format!("node{index}");
        // Ids count from 0 in order of creation.
        let mut node = Node::new(index, |neighbour| neighbour as Id);
        let context = simulation.create_context(&name);
        for _ in 0..torus.share(index) {
            context.emit_self(Hop {}, node.delay());
        }
        let component = Rc::new(RefCell::new(Component { node, context }));
        simulation.add_handler(&name, component.clone());
        components.push(component);
    }
    let counts = || components.iter().map(|component| component.borrow().node.hops).collect::<Vec<_>>();

    simulation.step_until_time(WARM_UP);
    let warm = counts();
    watch.time(|| simulation.step_until_time(torus.horizon()));
    hops_between(&warm, counts())
}
