//! The service in simulation, under the load that is expected.

use std::path::PathBuf;

use scaena::action::{FixedPriority, Pool};
use scaena::prelude::*;

use super::model::{self, Request};

const REQUESTS_IN_A_SECOND: f64 = 200.0;
const MEAN_BYTES: f64 = 2e6;
/// 95% of the requests should be answered within this many seconds.
const TARGET: Time = 0.06;

struct Users {
    gap: Exp<f64>,
    size: LogNormal<f64>,
    service: Addr<Request>,
}

impl Actor for Users {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.schedule(self.gap, ());
        Ok(())
    }

    fn handle(&mut self, (): (), cx: &mut Context<()>) -> Result<()> {
        cx.send(self.service, Request { path: PathBuf::new(), bytes: cx.sample(self.size) as u64 });
        cx.schedule(self.gap, ());
        Ok(())
    }
}

pub fn simulate(model: Model, workers: usize) -> Result<Results> {
    let (service, _) = model::build(&model);
    let (gap, size) = (Exp::new(REQUESTS_IN_A_SECOND)?, LogNormal::from_mean_cv(MEAN_BYTES, 2.0)?);
    model.add("users", Users { gap, size, service });

    let environment = Environment::new().pool("workers", Pool::of(workers).scheduler(FixedPriority));
    let mut run = Simulation::new(model).environment(environment);
    run.run_until(60.0)?;
    Ok(run.finish()?)
}

/// The fewest workers that meet the target, with the response time that they reach.
pub fn fewest_workers() -> Result<(usize, Time)> {
    for workers in 1..=64 {
        let response = simulate(Model::new(), workers)?.get("workers.response.p95")?;
        if response <= TARGET {
            return Ok((workers, response));
        }
    }
    Err("no number of workers meets the target".into())
}
