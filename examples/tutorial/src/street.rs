use crate::signal::{Event, SignalState, signal};
use scaena::prelude::*;

#[derive(Parameters)]
pub struct Street {
    /// The seconds of green that cars get at least.
    #[param(default = 30)]
    pub green: u64,
    /// Walkers in an hour.
    #[param(default = 120.0, min = 1.0)]
    pub walkers: f64,
    /// Cars in an hour.
    #[param(default = 900.0, min = 1.0)]
    pub cars: f64,
}

pub fn build(street: &Street, model: &Model) -> Result<()> {
    let signal = model.add("signal", signal(street.green));
    let walker_gap = model.stream("walker_gap", Exp::new(street.walkers / 3600.0)?);
    let car_gap = model.stream("car_gap", Exp::new(street.cars / 3600.0)?);
    let (kerb, lane) = (model.tally("kerb"), model.resource("lane", 1));

    let walker = async move |cx: ProcessContext| {
        let came = cx.now();
        cx.send(signal, Event::Press);
        cx.wait_until(|cx| cx.state_of(signal).is_in(SignalState::Walk)).await;
        cx.record(kerb, cx.now() - came);
        Ok(())
    };
    model.process("pavement", async move |cx| {
        loop {
            cx.delay(walker_gap).await;
            cx.spawn(walker);
        }
    });

    let passage = model.tally("passage");
    let car = async move |cx: ProcessContext| {
        let came = cx.now();
        let _front = lane.acquire(&cx).await;
        cx.wait_until(|cx| cx.state_of(signal).is_in(SignalState::Green)).await;
        cx.delay(2.0).await;
        cx.record(passage, cx.now() - came);
        Ok(())
    };
    model.process("road", async move |cx| {
        loop {
            cx.delay(car_gap).await;
            cx.spawn(car);
        }
    });

    model.measure(signal);
    model.metric("walker_seconds", move |results| results.mean(kerb));
    model.metric("car_seconds", move |results| results.mean(passage));
    Ok(())
}
