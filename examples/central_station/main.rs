//! A closed network of queues, studied in four scenarios and rehearsed on the wall clock with one model.
//!
//! ```text
//!  +--> S0 (clients reflect) --> S1 --> router --+--> S2 --+
//!  |                             ^        |      +--> S3 --+
//!  |                             |        |      +--> S4 --+
//!  |                             +--------|----------------+
//!  +--------------------------------------+
//! ```
//!
//! It is the central station model of Cicirelli and Nigro's paper on model continuity.
//!
//! ```sh
//! cargo run --release --example central_station -- --set scenario=1..=4 --replications 10
//! cargo run --release --example central_station -- --machine real-time --stage preliminary --time-scale 0.0005 --until 20000
//! cargo run --release --example central_station -- --workers 2 --until 1e5
//! ```

mod environment;
mod model;

use scaena::action::{Stage, Step};
use scaena::prelude::*;

#[derive(Parameters)]
pub(crate) struct Network {
    /// 1: unlimited units. 2: few units. 3: few units and incremental actions. 4: more units.
    #[param(default = 2, min = 1, max = 4)]
    scenario: u8,
    /// The clients that go round.
    #[param(default = 100, max = 1_000_000)]
    clients: u32,
}

pub(crate) fn experiment() -> Experiment<Network> {
    Experiment::new(|network: &Network, model| model::build(network.clients, model))
        .environment(|network| Ok(environment::of_scenario(network.scenario)))
        .stage(Stage::Preliminary(Step::Sleep))
        .until(3e6)
}

fn main() -> ExitCode {
    experiment().main()
}
