//! No clock at all.

use std::rc::Rc;

use super::Machine;
use crate::Time;
use crate::action::Stage;
use crate::kernel::{Engine, Model, Outside, Remote, RunError};

/// Turns between two checks for arrivals, so that actors which keep each other busy shut nobody out.
const TURNS: usize = 256;

/// Runs a model that has no delays: messages first in, first out, and actions on threads. The clock stays at 0,
/// and a timed send is an error.
///
/// A run ends on `stop`, or when no message is pending, no action is running and no inlet is open.
#[derive(Debug)]
pub struct Concurrent {
    engine: Engine,
    outside: Rc<Outside>,
    stage: Stage,
    time_scale: f64,
}

impl Concurrent {
    /// Takes a model, whose actions are in the real stage. Its actors start with the first call that runs it.
    pub fn new(model: Model) -> Self {
        let (outside, mut engine) = (Outside::of(&model), Engine::new(model));
        engine.forbid_time();
        Self { engine, outside, stage: Stage::Real, time_scale: 1.0 }
    }

    /// What the model's actions are. The simulated stage needs a clock.
    #[must_use]
    pub fn stage(self, stage: Stage) -> Self {
        Self { stage, ..self }
    }

    /// How much wall time an action's work takes in the preliminary stage, as a multiple of it.
    #[must_use]
    pub fn time_scale(self, time_scale: f64) -> Self {
        Self { time_scale, ..self }
    }

    /// A handle by which any thread pauses, resumes and stops the run.
    pub fn remote(&self) -> Remote {
        self.outside.remote()
    }

    fn serve(&mut self) -> Result<(), RunError> {
        if !(self.time_scale > 0.0 && self.time_scale.is_finite()) {
            self.kernel().fail(format!("the time scale must be above 0 and finite, not {}", self.time_scale));
        }
        self.stage.apply(self.engine.model(), self.time_scale);
        self.engine.start()?;
        while !self.has_ended() {
            let glance = self.outside.glance();
            if glance.is_stopped {
                self.kernel().stop();
                return self.engine.run_until(self.now());
            } else if !glance.is_paused {
                // Taking no more than is handled keeps a full inlet full, which is what slows its sender.
                let arrival =
                    self.outside.take().map(|arrival| self.outside.deliver(arrival, self.engine.kernel()));
                let mut turns = 0;
                while turns < TURNS && self.engine.step_until(self.now())? {
                    turns += 1;
                }
                self.engine.forget_rounds();
                if turns > 0 || arrival.is_some() {
                    continue;
                } else if !self.outside.is_expecting() {
                    break;
                }
            }
            self.outside.wait(glance, None);
        }
        self.engine.start()
    }
}

impl Machine for Concurrent {
    fn engine(&self) -> &Engine {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// No time ever comes, so this is the same as [`run`](Machine::run).
    fn run_until(&mut self, _: Time) -> Result<(), RunError> {
        let result = self.serve();
        if self.has_ended() {
            self.outside.shut();
        }
        result
    }
}
