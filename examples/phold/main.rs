//! PHOLD, the usual benchmark of parallel simulation: one run on several threads or hosts, with the same results.
//!
//! On each message an actor sends one to an actor chosen at random, after the lookahead and an exponential delay.
//! The checksum depends on the time and the order of every delivery.
//!
//! ```sh
//! cargo run --release --example phold -- --set actors=65536
//! cargo run --release --example phold -- --set actors=65536 --workers 2
//!
//! printf '127.0.0.1:7400\n127.0.0.1:7401\n' > hosts.txt
//! cargo run --release --example phold -- --hosts hosts.txt --rank 1 &
//! cargo run --release --example phold -- --hosts hosts.txt --rank 0
//! ```

mod model;

use scaena::prelude::*;

pub(crate) fn experiment() -> Experiment<model::Phold> {
    Experiment::new(model::build).until(100.0)
}

fn main() -> ExitCode {
    experiment().main()
}
