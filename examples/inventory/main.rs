//! The (s, S) inventory policy, and the search for its best two levels.
//!
//! ```sh
//! cargo run --release --example inventory -- --set low=10..=80 --set high=40..=100 --minimize cost --budget 3000
//! ```

mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).warm_up(100.0).until(130.0).main()
}
