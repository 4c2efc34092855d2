//! Scaena with two looping processes, one of which puts the customers in a store and the other serves them.

use scaena::prelude::*;

use super::{ARRIVAL_RATE, Queue, SEED, SERVICE_RATE, served_in};
use crate::{Outcome, Stopwatch};

fn model() -> Result<Model> {
    let model = Model::with_seed(SEED);
    let gap = model.stream("gap", Exp::new(ARRIVAL_RATE)?);
    let service = model.stream("service", Exp::new(SERVICE_RATE)?);
    let (queue, stay) = (model.store::<Time>("queue", usize::MAX), model.tally("stay"));
    model.process("door", async move |cx| {
        loop {
            queue.put(&cx, cx.now()).await;
            cx.delay(gap).await;
        }
    });
    model.process("server", async move |cx| {
        loop {
            let came = queue.get(&cx).await;
            cx.delay(service).await;
            cx.record(stay, cx.now() - came);
        }
    });
    Ok(model)
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let mut run = Simulation::new(model().expect("the rates are positive"));
    watch.time(|| run.run_until(horizon)).expect("the processes run");
    served_in(&run.results())
}
