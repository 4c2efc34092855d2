//! One control system of four formalisms, taken from simulation to two processes by flags alone.
//!
//! A chart fills a tank, has a sample analysed, and drains it. The tank is an atomic, the analysis is an action on a
//! pool, and a net keeps the pump and the valve from ever working together. The plant is a partition, a network's
//! latency away from the controller.
//!
//! ```sh
//! cargo run --release --example tank
//! cargo run --release --example tank -- --machine real-time --time-scale 0.005 --record tank.recording
//! cargo run --release --example tank -- --replay tank.recording --trace tank.json
//! cargo run --release --example tank -- --workers 2
//!
//! printf '127.0.0.1:7400\n127.0.0.1:7401\n' > hosts.txt
//! cargo run --release --example tank -- --hosts hosts.txt --rank 1 &
//! cargo run --release --example tank -- --hosts hosts.txt --rank 0
//! ```

mod controller;
mod plant;

use controller::{Analysis, Controller, Event, Wiring};
use plant::{Interlock, Tank};
use scaena::action::{Pool, Progress};
use scaena::prelude::*;

#[derive(Parameters)]
pub(crate) struct Plant {
    /// The seconds that a signal takes between the controller and the plant.
    #[param(default = 0.5, min = 0.0)]
    latency: Time,
    /// The litres that the pump gives in a second.
    #[param(default = 5.0, min = 0.001)]
    inflow: f64,
}

fn build(&Plant { latency, inflow }: &Plant, model: &Model) -> Result<()> {
    model.set_lookahead(latency);
    let controller = model.reserve("controller");
    // An address that adapts or delays stays where it is made, so each side makes those that it sends to.
    let interlock = model.in_partition("plant", |model| {
        let (tank, interlock) =
            (model.add("tank", Tank::new(inflow)), model.add("interlock", Interlock::new()));
        model.connect(interlock.start_pump, model.adapt(tank.pump, |()| true));
        model.connect(interlock.stop_pump, model.adapt(tank.pump, |()| false));
        model.connect(interlock.open_valve, model.adapt(tank.valve, |()| true));
        model.connect(interlock.close_valve, model.adapt(tank.valve, |()| false));
        model.connect(tank.full, model.adapt(interlock.full, |()| 1));
        model.connect(tank.empty, model.adapt(interlock.empty, |()| 1));
        let to_controller = model.delayed(controller, latency);
        model.connect(interlock.stop_pump, model.adapt(to_controller, |()| Event::Filled));
        model.connect(interlock.close_valve, model.adapt(to_controller, |()| Event::Drained));

        let level = model.sample_every("level", 1.0, move |cx| {
            cx.inspect(tank, |tank| tank.level_at(cx.now())).unwrap_or_default()
        });
        model.metric("level", move |results| results.mean(level));
        interlock
    });
    model.portable::<Event>();

    let (batches, impurity) = (model.counter("batches"), model.tally("impurity"));
    let wiring = Wiring {
        fill: model.delayed(interlock.fill, latency),
        drain: model.delayed(interlock.drain, latency),
        laboratory: model.pool("laboratory"),
        analysis_time: model.stream("analysis", Uniform::new(4.0, 8.0)?),
        batches,
        impurity,
    };
    model.install(controller, Controller::new(wiring));
    model.metric("batches", move |results| results.count(batches));
    model.metric("impurity", move |results| results.mean(impurity));
    Ok(())
}

/// A plant would ask its instrument here. This reading is the clock's last digits, which no second run repeats.
fn read_instrument(_: &Analysis, _: &Progress) -> Result<f64> {
    let since = std::time::UNIX_EPOCH.elapsed()?;
    Ok(f64::from(since.subsec_micros() % 1000) / 1e4)
}

pub(crate) fn experiment() -> Experiment<Plant> {
    let environment = |_: &Plant| {
        let impurity = Uniform::new(0.0, 0.1)?;
        Ok(Environment::new()
            .pool("laboratory", Pool::of(1))
            .simulated(move |_: &Analysis, cx| cx.sample(impurity))
            .real(read_instrument))
    };
    Experiment::new(build).environment(environment).until(1000.0)
}

fn main() -> ExitCode {
    experiment().main()
}
