//! A small factory of statechart actors, and a study of how large its inventory should be.
//!
//! ```text
//! jobs --> machine A --> inventory --> machine B --> products
//!              ^             ^             ^
//!              +---------- robot ----------+        an operator repairs the machines and the robot
//! ```
//!
//! It is the model of Cicirelli, Furfaro and Nigro's paper on statechart-based actors.
//!
//! ```sh
//! cargo run --release --example manufacturing -- --set beta_a=8,10,12 --set capacity=0,5,20
//! ```

mod charts;
mod model;

use scaena::prelude::*;

fn main() -> ExitCode {
    Experiment::new(model::build).until(5e5).main()
}
