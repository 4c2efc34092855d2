//! odem-rs at its leanest: two looping jobs share a queue, and nothing is spawned.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::pin::pin;
use std::task::Waker;

use odem_rs::prelude::*;

use super::{Delays, Queue, Stays};
use crate::{Outcome, Stopwatch};

#[derive(Config, Default)]
#[time(f64)]
struct Desk {
    queue: RefCell<VecDeque<f64>>,
    idle_server: Cell<Option<Waker>>,
    stays: Cell<Stays>,
}

async fn arrive(sim: &Sim<Desk>, mut gaps: Delays) {
    let desk = sim.global();
    loop {
        desk.queue.borrow_mut().push_back(sim.now());
        if let Some(server) = desk.idle_server.take() {
            server.wake();
        }
        sim.advance(gaps.draw()).await;
    }
}

async fn serve(sim: &Sim<Desk>, mut services: Delays) {
    let desk = sim.global();
    loop {
        let next = desk.queue.borrow_mut().pop_front();
        if let Some(came) = next {
            sim.advance(services.draw()).await;
            desk.stays.set(desk.stays.get().and(sim.now() - came));
        } else {
            desk.idle_server.set(Some(waker().await));
            sleep().await;
        }
    }
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let (gaps, services) = (Delays::gaps(), Delays::services());
    let simulator = Simulator::new(Desk::default());
    let model = async |sim: &Sim<Desk>| {
        let arrivals = pin!(Job::new(arrive(sim, gaps)));
        let server = pin!(Job::new(serve(sim, services)));
        sim.activate(arrivals);
        sim.activate(server);
        sim.advance(horizon).await;
        // A waker must not outlive its job.
        sim.global().idle_server.take();
    };
    watch.time(|| simulator.run(model)).expect("arrivals never stop");
    simulator.inner().stays.get().outcome()
}
