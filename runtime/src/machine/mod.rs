//! Machines, which run a model against some clock.

#[cfg(feature = "cluster")]
mod cluster;
mod concurrent;
mod lateness;
mod real_time;
pub(crate) mod recording;
mod replay;
mod simulation;

use std::cell::Ref;

#[cfg(feature = "cluster")]
pub use cluster::{Cluster, ClusterError, DistributedConcurrent, DistributedRealTime, DistributedSimulation};
pub use concurrent::Concurrent;
#[cfg(feature = "experiment")]
pub(crate) use lateness::DEFAULT_TOLERANCE;
pub use lateness::{Late, OnLate};
pub use real_time::RealTime;
pub use simulation::Simulation;

use crate::Time;
use crate::action::Environment;
use crate::kernel::{Actor, Engine, Handle, Kernel, Model, Outside, RunError};
use crate::stats::Results;

/// Runs a model. All machines deliver in the same order, and differ in when they do.
pub trait Machine {
    /// The engine that holds the model.
    fn engine(&self) -> &Engine;

    /// The engine that holds the model.
    fn engine_mut(&mut self) -> &mut Engine;

    /// Gives the model the pools and bodies that do its actions. Call it before the run.
    #[must_use]
    fn environment(mut self, environment: Environment) -> Self
    where
        Self: Sized,
    {
        environment.apply(self.model());
        self
    }

    /// Handles everything that is due at or before `time`, and leaves the clock there, unless the run ends
    /// first. Running to one time and then to a later one gives the same as running to the later one.
    ///
    /// # Errors
    /// If the run fails, or `time` has passed.
    fn run_until(&mut self, time: Time) -> Result<(), RunError>;

    /// Runs until an actor stops the run or nothing is left to do.
    ///
    /// # Errors
    /// If the run fails.
    fn run(&mut self) -> Result<(), RunError> {
        self.run_until(Time::INFINITY)
    }

    /// Ends the run, calls every actor's [`finish`](Actor::finish), and gives the final results.
    ///
    /// # Errors
    /// If the run has failed, or fails now.
    fn finish(&mut self) -> Result<Results, RunError> {
        if let Some(outside) = self.kernel().service::<Outside>() {
            outside.shut();
        }
        self.engine_mut().finish().map(|()| self.results())
    }

    /// The model time.
    fn now(&self) -> Time {
        self.kernel().now()
    }

    /// The statistics up to now, also after an error. Reading them changes nothing.
    fn results(&self) -> Results {
        self.engine().results()
    }

    /// Whether the run is over: it was stopped or finished, or has failed.
    fn has_ended(&self) -> bool {
        self.engine().has_ended()
    }

    /// Reads an actor.
    ///
    /// # Panics
    /// If it has retired, or is not of this model. [`Kernel::inspect`] does not panic.
    #[track_caller]
    fn actor<A: Actor>(&self, handle: impl Into<Handle<A>>) -> Ref<'_, A>
    where
        Self: Sized,
    {
        self.engine()
            .actor(handle.into())
            .expect("the actor has retired, was never installed, or is of another model")
    }

    /// The kernel, for sending into the model and reading shared values between the calls of a run.
    fn kernel(&self) -> &Kernel {
        self.engine().kernel()
    }

    /// The model, for changing its structure between the calls of a run.
    fn model(&mut self) -> &Model {
        self.engine_mut().model()
    }
}
