//! The firmware of `examples/firmware`, unchanged, against a model of its environment.
//!
//! ```text
//! user --Press--> kettle (a plain chart) --Heat--> jug (an actor)
//!                    ^                              |
//!                    +----- lent thermometer -------+
//! ```
//!
//! ```sh
//! cargo run --example kettle
//! ```

mod model;

use scaena::prelude::*;
use scaena_firmware::Event;

fn main() -> Result<()> {
    scaena_examples::refuse_arguments();
    for litres in [1.0, 0.0] {
        let model = Model::new();
        let (kettle, commands) = (model::build(litres, &model), model.probe());
        model.connect(kettle, commands);
        model.kernel().send(kettle, Event::Press);

        let mut run = Simulation::new(model);
        run.run_until(2400.0)?;
        println!("{litres} l of water, at most {:.0} °C", run.results().get("celsius.max")?);
        for (time, command) in run.actor(commands).messages() {
            println!("{time:8.1} s  {command:?}");
        }
    }
    Ok(())
}
