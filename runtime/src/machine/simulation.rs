//! Virtual time.

use std::path::Path;

use super::Machine;
use super::replay::Replay;
use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{Engine, Model, Outside, Result, RunError, driver};

/// Runs a model in virtual time, as fast as it can. Most of its calls are those of [`Machine`].
#[derive(Debug)]
pub struct Simulation {
    engine: Engine,
    replay: Option<Replay>,
}

impl Simulation {
    /// Takes a model. Its actors start with the first call that runs it.
    pub fn new(model: Model) -> Self {
        Self { engine: Engine::new(model), replay: None }
    }

    /// Has the run take all that comes from outside from a file that [`RealTime::record`](super::RealTime::record)
    /// wrote. With the same model, seed and environment it then does exactly what that run did, and runs no body.
    ///
    /// The run stops where the recording does. If that was cut off, the results have a note that says so.
    ///
    /// # Errors
    /// If the file cannot be read, is no recording, or is of another seed.
    pub fn replay(mut self, path: impl AsRef<Path>) -> Result<Self> {
        if driver::has_begun(self.kernel()) {
            self.kernel().note("the replay began after the run, so the two may differ from the start".into());
        }
        self.replay = Some(Replay::open(path.as_ref(), None, &mut self.engine)?);
        Ok(self)
    }

    /// Lets in what other threads have sent so far.
    fn take_arrivals(&self) {
        if let Some(outside) = self.kernel().service::<Outside>().filter(|_| self.replay.is_none()) {
            outside.take_all().into_iter().for_each(|arrival| outside.deliver(arrival, self.kernel()));
        }
    }

    /// Gives one actor one turn, and says whether there was one to give.
    ///
    /// # Errors
    /// If the run fails.
    pub fn step(&mut self) -> Result<bool, RunError> {
        self.take_arrivals();
        match &mut self.replay {
            Some(replay) => replay.step(&mut self.engine),
            None => self.engine.step_until(Time::INFINITY),
        }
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
        self.take_arrivals();
        match &mut self.replay {
            Some(replay) => replay.run_until(time, &mut self.engine),
            None => self.engine.run_until(time),
        }
    }
}
