//! Ten actors pass a number round a ring, timed for each hop.
//!
//! The rival is Scaena's own ring with a delay of 1 at every hop, in dense time. So these rows show what a hop
//! costs if it has no delay, passes a port, or is counted in ticks.

use scaena::prelude::*;

use crate::{Outcome, Size, Stopwatch, Workload};

const RUNNERS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
enum Hops {
    Timed,
    Ticked,
    /// Only the last hop of a lap has a delay.
    Instant,
    InstantThroughPorts,
}

struct Runner {
    next: Addr<u64>,
    is_delayed: bool,
    last: u64,
}

impl Actor for Runner {
    type Message = u64;

    fn handle(&mut self, number: u64, cx: &mut Context<u64>) -> Result<()> {
        self.last = number;
        if self.is_delayed {
            cx.send_in(1.0, self.next, number + 1);
        } else {
            cx.send(self.next, number + 1);
        }
        Ok(())
    }
}

fn run(hops: Hops, laps: u32, watch: &mut Stopwatch) -> Outcome {
    let (model, is_timed) = (Model::new(), matches!(hops, Hops::Timed | Hops::Ticked));
    if hops == Hops::Ticked {
        model.set_resolution(0.5);
    }
    let runners: [Handle<Runner>; RUNNERS] = std::array::from_fn(|at| model.reserve(format!("runner{at}")));
    for (at, &runner) in runners.iter().enumerate() {
        let mut next = runners[(at + 1) % RUNNERS].addr();
        if hops == Hops::InstantThroughPorts {
            let port = model.port(format!("port{at}"));
            model.connect(port, next);
            next = port.addr();
        }
        model.install(runner, Runner { next, is_delayed: is_timed || at == RUNNERS - 1, last: 0 });
    }
    model.kernel().send(runners[0], 1);
    let lap_time = if is_timed { RUNNERS as f64 } else { 1.0 };
    let mut run = Simulation::new(model);
    watch.time(|| run.run_until(f64::from(laps) * lap_time - 1.0)).expect("the ring runs");
    Outcome { units: run.actor(runners[RUNNERS - 1]).last, ..Outcome::default() }
}

/// The ring with no delays, with ports, and with ticks.
pub fn workloads(size: Size) -> [Workload; 3] {
    let laps = size.pick(400_000, 200);
    [
        Workload::of("relay", laps, |&laps, watch| run(Hops::Instant, laps, watch)),
        Workload::of("relay_ports", laps, |&laps, watch| run(Hops::InstantThroughPorts, laps, watch)),
        Workload::of("relay_ticks", laps, |&laps, watch| run(Hops::Ticked, laps, watch)),
    ]
    .map(|workload| workload.rival("timed", |&laps, watch| run(Hops::Timed, laps, watch)).build())
}
