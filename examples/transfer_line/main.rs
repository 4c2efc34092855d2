//! Two machines that fail, with a buffer between them and one fitter. The resources measure their own time.
//!
//! ```text
//! first machine --> buffer --> second machine
//!        `------- fitter -------'
//! ```
//!
//! ```sh
//! cargo run --release --example transfer_line -- --set buffer=0,3,10 --replications 10
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).until(1e5).main()
}
