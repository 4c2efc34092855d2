//! Virtual time.

use super::Machine;
use crate::Time;
use crate::kernel::{Engine, Model, RunError};

/// Runs a model in virtual time, as fast as it can. Most of its calls are those of [`Machine`].
#[derive(Debug)]
pub struct Simulation {
    engine: Engine,
}

impl Simulation {
    /// Takes a model. Its actors start with the first call that runs it.
    pub fn new(model: Model) -> Self {
        Self { engine: Engine::new(model) }
    }

    /// Gives one actor one turn, and says whether there was one to give.
    ///
    /// # Errors
    /// If the run fails.
    pub fn step(&mut self) -> Result<bool, RunError> {
        self.engine.step_until(Time::INFINITY)
    }

    /// Steps for as long as `go_on` says so and there is something to do.
    ///
    /// # Errors
    /// If the run fails.
    pub fn run_while(&mut self, mut go_on: impl FnMut(&Self) -> bool) -> Result<(), RunError> {
        self.engine.start()?;
        while go_on(self) && self.step()? {}
        Ok(())
    }
}

impl Machine for Simulation {
    fn engine(&self) -> &Engine {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn run_until(&mut self, time: Time) -> Result<(), RunError> {
        self.engine.run_until(time)
    }
}
