//! An emergency department: triage priorities, doctors in shifts, patients who give up, and arrivals that vary by
//! the hour. The resources report their own use, queues and waits.
//!
//! ```text
//! door --> triage nurses --> doctors (the most urgent first) --> home
//!                               `--> all but the critical give up after a while
//! ```
//!
//! ```sh
//! cargo run --release --example emergency -- --set night_doctors=2,3,4
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).warm_up(7.0 * 24.0).until(372.0 * 24.0).main()
}
