//! Scaena, with an actor for each node.

use scaena::prelude::*;

use super::{NODES, Node, Torus, WARM_UP, hops_between};
use crate::{Outcome, Stopwatch};

struct Hop;

struct Site {
    node: Node<Handle<Site>>,
    first_events: usize,
}

impl Actor for Site {
    type Message = Hop;

    fn start(&mut self, cx: &mut Context<Hop>) -> Result<()> {
        for _ in 0..self.first_events {
            cx.schedule(self.node.delay(), Hop);
        }
        Ok(())
    }

    fn handle(&mut self, _: Hop, cx: &mut Context<Hop>) -> Result<()> {
        let (delay, to) = self.node.hop();
        cx.send_in(delay, to, Hop);
        Ok(())
    }
}

pub(super) fn run(torus: &Torus, watch: &mut Stopwatch) -> Outcome {
    let model = Model::new();
    let sites: Vec<Handle<Site>> = (0..NODES).map(|index| model.reserve(format!("node{index}"))).collect();
    for (index, &site) in sites.iter().enumerate() {
        let node = Node::new(index, |neighbour| sites[neighbour]);
        model.install(site, Site { node, first_events: torus.share(index) });
    }
    let counts = |run: &Simulation| sites.iter().map(|&site| run.actor(site).node.hops).collect::<Vec<_>>();

    let mut run = Simulation::new(model);
    run.run_until(WARM_UP).expect("the warm-up runs");
    let warm = counts(&run);
    watch.time(|| run.run_until(torus.horizon())).expect("the torus runs");
    hops_between(&warm, counts(&run))
}
