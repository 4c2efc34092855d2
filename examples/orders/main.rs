//! A workflow that reserves, charges and ships, with one retry chart used for all three.
//!
//! It runs on tokio and is saved after each step. It is killed, and a changed chart takes it up. Then the same chart is
//! simulated, to find how many connections it needs.
//!
//! ```sh
//! cargo run --example orders
//! ```

#[allow(dead_code, reason = "no customer cancels here")]
mod order;
mod retry;
mod service;
mod sizing;

use scaena::prelude::*;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    scaena_examples::refuse_arguments();
    let folder = tempfile::tempdir()?;
    let (notices, _) = service::survive_a_release(&folder.path().join("order.json")).await?;
    println!("The customer was told {notices:?}.\n\nconnections  in use  seconds  shipped");
    for connections in 3..=7 {
        let results = sizing::simulate(connections, 2000)?;
        let (used, seconds, shipped) =
            (results.get("connections.use")?, results.get("seconds")?, results.get("shipped")?);
        println!("{connections:11}  {:5.0}%  {seconds:7.2}  {:6.1}%", 100.0 * used, 100.0 * shipped);
    }
    Ok(())
}
