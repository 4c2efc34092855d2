use scaena::{prelude::*, resource::Downtime};

#[derive(Parameters)]
pub struct Line {
    /// Places between the machines.
    #[param(default = 3)]
    buffer: usize,
    /// Failures in a unit of working time.
    #[param(default = 0.05, min = 0.0)]
    failure_rate: f64,
}

pub fn build(line: &Line, model: &Model) -> Result<()> {
    let [first, second, fitter] = ["first", "second", "fitter"].map(|name| model.resource(name, 1));
    let failures = Downtime::after_work(Exp::new(line.failure_rate)?, Exp::new(0.5)?);
    first.add_downtime(model, "failures", failures.clone().needs(move |cx| fitter.acquire(cx)));
    second.add_downtime(model, "failures", failures.needs(move |cx| fitter.acquire(cx)));
    let buffer = model.store("buffer", line.buffer);
    model.process("feeding", async move |cx| {
        loop {
            let machine = first.acquire(&cx).await;
            machine.work(Exp::new(1.0)?).await;
            buffer.put(&cx, ()).await;
        }
    });
    model.process("finishing", async move |cx| {
        loop {
            buffer.get(&cx).await;
            second.acquire(&cx).await.work(Exp::new(1.2)?).await;
        }
    });
    model.metric_of("throughput", "second.throughput");
    model.metric_of("first_blocked", "first.blocked");
    model.metric_of("first_down", "first.down");
    model.metric_of("second_starved", "second.idle");
    model.metric_of("second_down", "second.down");
    model.metric_of("buffered", "buffer.level");
    Ok(())
}
