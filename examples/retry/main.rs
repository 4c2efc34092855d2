//! A protocol whose time-out is a little too short. A simulation is unlikely to show it, and the analysis does.
//!
//! ```text
//! client --request, 1 to 3--> server, 1 to 2 --reply, 1 to 3--> client
//! ```
//!
//! ```sh
//! cargo run --example retry
//! ```

mod model;

use scaena::prelude::*;

fn main() -> Result<()> {
    scaena_examples::refuse_arguments();
    for time_out in [7.9, 8.1] {
        let (replies, duplicates) = model::simulate(Model::new(), time_out, 10_000.0)?;
        println!(
            "With a time-out of {time_out}, a simulation has {replies} replies and {duplicates} duplicates."
        );
        println!("The claim that there can be none {}\n", model::has_no_duplicates(time_out)?);
    }
    Ok(())
}
