//! Scaena with a process for each customer, which acquires a resource.

use scaena::prelude::*;

use super::{ARRIVAL_RATE, Queue, SEED, SERVICE_RATE, served_in};
use crate::{Outcome, Stopwatch};

fn model() -> Result<Model> {
    let model = Model::with_seed(SEED);
    let gap = model.stream("gap", Exp::new(ARRIVAL_RATE)?);
    let service = model.stream("service", Exp::new(SERVICE_RATE)?);
    let (server, stay) = (model.resource("server", 1), model.tally("stay"));
    model.process("door", async move |cx| {
        loop {
            cx.spawn(async move |cx| {
                let came = cx.now();
                let _server = server.acquire(&cx).await;
                cx.delay(service).await;
                cx.record(stay, cx.now() - came);
                Ok(())
            });
            cx.delay(gap).await;
        }
    });
    Ok(model)
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let mut run = Simulation::new(model().expect("the rates are positive"));
    watch.time(|| run.run_until(horizon)).expect("the processes run");
    served_in(&run.results())
}
