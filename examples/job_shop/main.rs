//! A job shop: routings and set-up times from tables, operators who set the machines up, failures, finite buffers, and
//! the dispatch rule as a parameter. A finished job blocks its machine until the next buffer has room.
//!
//! ```sh
//! cargo run --release --example job_shop -- --set rule=fifo,shortest,due_date,same_family --replications 20
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::with_input(model::load, model::build).warm_up(2_000.0).until(50_000.0).main()
}
