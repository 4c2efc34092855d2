//! Generator, processor and transducer in Parallel DEVS. One coupled model, the experimental frame, is used twice:
//! to try a slow processor and a fast one.
//!
//! ```text
//! +- frame ---------------------+
//! | generator --+---------------+--> processor --+
//! |             +-> transducer <+----------------+
//! +-----------------------------+
//! ```
//!
//! ```sh
//! cargo run --release --example processors -- --set arrival_rate=0.5,1,2
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).until(1e5).main()
}
