//! An epidemic among statechart agents who walk about a grid, and a study of how much vaccination stops it.
//!
//! ```sh
//! cargo run --release --example epidemic -- --set vaccinated=0..=0.6:0.1 --replications 10 --report epidemic.html
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).until(120.0).main()
}
