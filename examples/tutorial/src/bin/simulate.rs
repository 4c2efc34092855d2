use crossing::street::{Street, build};
use scaena::prelude::*;

fn main() -> Result<()> {
    let model = Model::with_seed(1);
    build(&Street { green: 30, walkers: 120.0, cars: 900.0 }, &model)?;

    let mut run = Simulation::new(model);
    run.run_until(24.0 * 3600.0)?;
    for figure in ["walker_seconds", "kerb.max", "car_seconds", "lane.queue.max", "signal.Walk"] {
        println!("{figure:15} {:6.3}", run.results().get(figure)?);
    }
    Ok(())
}
