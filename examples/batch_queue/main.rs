//! A queue whose server waits for a full batch, written as processes that talk through a store and mailboxes.
//!
//! ```text
//! source --> customers --> line --> server (a batch at a time)
//! ```
//!
//! It is the model of Xie, Zhang and Rose's paper on agent-based simulation with the process-interaction worldview.
//! The second command gives their Table 2, in hours.
//!
//! ```sh
//! cargo run --release --example batch_queue
//! cargo run --release --example batch_queue -- --set random=false --set arrival_rate=3 --set service_rate=1
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).until(1e5).main()
}
