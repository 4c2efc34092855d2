//! odem-rs with an agent for each customer, which seizes a facility.

use std::cell::Cell;
use std::pin::pin;

use odem_rs::prelude::*;

use super::{Delays, Queue, Stays};
use crate::{Outcome, Stopwatch};

#[derive(Config, Default)]
#[time(f64)]
struct Shop {
    server: Facility,
    stays: Cell<Stays>,
}

struct Customer {
    service: f64,
}

impl Behavior<Shop> for Customer {
    type Output = ();

    async fn actions(&self, sim: &Sim<Shop>) {
        let shop = sim.global();
        let came = sim.now();
        let server = shop.server.seize().await;
        sim.advance(self.service).await;
        server.release();
        shop.stays.set(shop.stays.get().and(sim.now() - came));
    }
}

async fn arrive(sim: &Sim<Shop>, mut gaps: Delays, mut services: Delays) {
    loop {
        sim.spawn(Customer { service: services.draw() });
        sim.advance(gaps.draw()).await;
    }
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let (gaps, services) = (Delays::gaps(), Delays::services());
    let simulator = Simulator::new(Shop::default());
    let model = async |sim: &Sim<Shop>| {
        let arrivals = pin!(Job::new(arrive(sim, gaps, services)));
        sim.activate(arrivals);
        sim.advance(horizon).await;
    };
    watch.time(|| simulator.run(model)).expect("arrivals never stop");
    simulator.inner().stays.get().outcome()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Clock;
    use crate::mm1::with_heap;

    #[test]
    fn processes_serve_the_same_customers_as_events() {
        let (queue, watch) = (Queue { horizon: 2e3 }, &mut Stopwatch::new(Clock::Cpu));
        assert!(run(&queue, watch).agrees_with(&with_heap::run(&queue, watch), 0.0));
    }
}
