//! The source, the customers and the server. Time is in hours.

use scaena::prelude::*;

#[derive(Parameters)]
pub struct Queue {
    /// Customers who arrive in an hour.
    #[param(default = 9.76, min = 0.0)]
    arrival_rate: f64,
    /// Batches that the server can serve in an hour.
    #[param(default = 5.0, min = 0.0)]
    service_rate: f64,
    /// Customers who are served together.
    #[param(default = 3, min = 1)]
    batch: usize,
    /// Whether gaps and services are exponential, and not constant.
    #[param(default = true)]
    random: bool,
}

enum Call {
    Start,
    Leave,
}

pub fn build(&Queue { arrival_rate, service_rate, batch, random }: &Queue, model: &Model) -> Result<()> {
    let times = |name, rate| -> Result<Stream> {
        Ok(if random {
            model.stream(name, Exp::new(rate)?)
        } else {
            model.stream(name, Constant(1.0 / rate))
        })
    };
    let (gap, service) = (times("gap", arrival_rate)?, times("service", service_rate)?);
    let line = model.store::<Mailbox<Call>>("line", usize::MAX);
    let (empty, in_system) = (model.level("empty", 1.0), model.level("in_system", 0.0));
    let (wait, sojourn) = (model.tally("wait"), model.tally("sojourn"));

    let customer = async move |cx: ProcessContext| {
        let (came, calls) = (cx.now(), cx.mailbox());
        cx.adjust(in_system, 1.0);
        cx.record(empty, 0.0);
        line.put(&cx, calls).await;
        while let Call::Start = calls.receive(&cx).await {
            cx.record(wait, cx.now() - came);
        }
        cx.record(sojourn, cx.now() - came);
        cx.adjust(in_system, -1.0);
        cx.record(empty, f64::from(cx.level(in_system) == 0.0));
        Ok(())
    };
    model.process("source", async move |cx| {
        loop {
            cx.delay(gap).await;
            cx.spawn(customer);
        }
    });
    model.process("server", async move |cx| {
        loop {
            let customers = line.get_batch(&cx, batch).await;
            customers.iter().for_each(|&customer| cx.send(customer, Call::Start));
            cx.delay(service).await;
            customers.iter().for_each(|&customer| cx.send(customer, Call::Leave));
        }
    });

    for (name, level) in [("empty", empty), ("in_system", in_system), ("in_queue", model.measure(line).level)]
    {
        model.metric(name, move |results| results.mean(level));
    }
    for (name, tally) in [("wait", wait), ("sojourn", sojourn)] {
        model.metric(name, move |results| results.mean(tally));
    }
    Ok(())
}
