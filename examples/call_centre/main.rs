//! A call centre: agents with skills and shifts, calls that vary by the half hour, callers who hang up, and the service
//! level for each half hour. All its data comes from the three CSV files beside this one.
//!
//! ```sh
//! cargo run --release --example call_centre -- --replications 50
//! cargo run --release --example call_centre -- --set agents=my_agents.csv --set target=PT30S
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::with_input(model::load, model::build).until(5.0 * model::DAY).main()
}
