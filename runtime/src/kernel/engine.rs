//! What a machine holds: the model, and the worker that runs its partitions if it has several.

use std::cell::Ref;

use super::core::{MOST_ROUNDS, UNTIMED, Work};
use super::partition::Worker;
use super::{Actor, Handle, Kernel, Model, RunError, RunErrorKind};
use crate::stats::Results;
use crate::time::{Key, NEVER, Time};

/// Delivers a model's messages in order. A [`Machine`](crate::Machine) decides when, and holds one of these.
#[derive(Debug)]
pub struct Engine {
    /// Made at the start of a model that has several partitions.
    pub(super) worker: Option<Worker>,
    model: Model,
}

impl Engine {
    /// Takes a model. Nothing runs until the first step.
    pub fn new(model: Model) -> Self {
        if model.is_view() {
            model.invalid(
                "a nested scope or a partition cannot be run; pass the model that it came from".into(),
            );
        }
        Self { worker: None, model }
    }

    /// The model, which can still be added to.
    pub fn model(&mut self) -> &Model {
        &self.model
    }

    /// The kernel of the main partition, as the owner of the run.
    pub fn kernel(&self) -> &Kernel {
        &self.model.kernel
    }

    /// An actor; `None` if it has retired or migrated, or is not of this model.
    pub fn actor<A: Actor>(&self, handle: Handle<A>) -> Option<Ref<'_, A>> {
        let kernel = self.kernel().with_partitions().find(|kernel| kernel.is_present(handle.0))?;
        kernel.borrow_actor(handle)
    }

    /// The statistics up to now. Reading them changes nothing.
    pub fn results(&self) -> Results {
        let kernel = self.kernel();
        if kernel.is_partitioned() {
            kernel.combine(kernel.with_partitions().map(Kernel::summary).collect())
        } else {
            kernel.results()
        }
    }

    /// Whether the run is over: it was stopped or finished, or has failed.
    pub fn has_ended(&self) -> bool {
        self.worker.as_ref().map_or_else(|| self.kernel().has_ended(), Worker::has_ended)
    }

    /// A time before which nothing is due; `None` if nothing is pending. A cancelled timer may still count.
    pub fn next_due(&self) -> Option<Time> {
        let key = match &self.worker {
            Some(worker) => worker.next_key(),
            None if self.kernel().is_partitioned() => Some(self.kernel().clock.key()),
            None if self.kernel().has_rounds_left() || self.kernel().work.has(Work::CHECKS) => {
                Some(self.kernel().clock.key())
            }
            None => self.kernel().scheduler.next_key(),
        };
        key.map(|key| self.kernel().clock.scale().time(key))
    }

    /// Makes every timed send an error, and lifts the limit of rounds, for a machine that has no clock.
    pub fn forbid_time(&mut self) {
        for kernel in self.kernel().with_partitions() {
            kernel.clock.forbid_time();
            kernel.scheduler.set_round_limit(MOST_ROUNDS);
            if kernel.scheduler.next_key().is_some() {
                kernel.fail_with((), RunErrorKind::Invalid(UNTIMED.into()));
            }
        }
    }

    /// Starts the count of rounds afresh, as a machine with no clock must now and then.
    pub fn forget_rounds(&mut self) {
        self.kernel().with_partitions().for_each(|kernel| kernel.scheduler.set_round(kernel.round().min(1)));
    }

    /// A number that differs between any two seeds or replications.
    pub fn seed_mark(&self) -> u64 {
        self.kernel().streams.seed().mark()
    }

    /// Starts the actors that have not started, as every call that runs the model does first.
    ///
    /// # Errors
    /// If the run fails.
    pub fn start(&mut self) -> Result<(), RunError> {
        match self.worker() {
            Some(worker) => worker.start(),
            None => self.kernel().apply_changes(),
        }
        self.hand_back()
    }

    /// Handles everything that is due at or before `time`, and leaves the clock there. The clock stays at the
    /// last delivery if the run ends first, or if `time` is infinite.
    ///
    /// # Errors
    /// If the run fails, or `time` has passed.
    pub fn run_until(&mut self, time: Time) -> Result<(), RunError> {
        let limit = self.limit(time)?;
        if time.is_infinite() && self.kernel().is_partitioned() {
            self.kernel().with_partitions().for_each(Kernel::refuse_endless_sampling);
        }
        match self.worker() {
            Some(worker) => worker.run_until(limit),
            None => self.kernel().run_until(limit),
        }
        if limit == NEVER && time.is_finite() && !self.has_ended() {
            let late =
                self.kernel().with_partitions().find(|kernel| kernel.clock.first_overflow.get() <= time);
            if let Some(kernel) = late {
                kernel.give_turn_to_owner();
                kernel.fail_with((), RunErrorKind::Invalid(kernel.clock.describe_overflow()));
            }
        }
        self.hand_back()
    }

    /// Gives one actor one turn, unless nothing is due at or before `time`, and says whether it did. In a model
    /// with several partitions, a step is a whole instant.
    ///
    /// # Errors
    /// If the run fails, or `time` has passed.
    pub fn step_until(&mut self, time: Time) -> Result<bool, RunError> {
        let limit = self.limit(time)?;
        let stepped = match self.worker() {
            Some(worker) => worker.step(limit),
            None => self.kernel().step(limit),
        };
        self.start().map(|()| stepped)
    }

    /// Ends the run, and calls every actor's [`finish`](Actor::finish) once. What those send is not delivered.
    ///
    /// # Errors
    /// If the run has failed, or fails now.
    pub fn finish(&mut self) -> Result<(), RunError> {
        match self.worker() {
            Some(worker) => worker.finish(),
            None => self.kernel().finish(),
        }
        self.hand_back()
    }

    #[inline]
    fn worker(&mut self) -> Option<&mut Worker> {
        let kernel = &self.model.kernel;
        if !kernel.partition.all.has_begun.replace(true) {
            kernel.with_partitions().for_each(|kernel| kernel.measures.end_building());
        }
        if self.worker.is_none() && kernel.is_partitioned() {
            self.worker = Some(Worker::new(kernel));
        }
        self.worker.as_mut()
    }

    pub(super) fn limit(&self, time: Time) -> Result<Key, RunError> {
        let kernel = self.kernel();
        self.hand_back()?;
        let limit = (time >= 0.0).then(|| kernel.clock.scale().horizon(time));
        limit.filter(|&limit| limit >= kernel.clock.key()).ok_or_else(|| RunError {
            kind: RunErrorKind::Invalid(format!("cannot run until {time}, which does not lie ahead")),
            actor: None,
            time: kernel.clock.now(),
        })
    }

    /// Gives the turn back to the owner, with the first failure if there is one.
    fn hand_back(&self) -> Result<(), RunError> {
        self.kernel().with_partitions().for_each(Kernel::give_turn_to_owner);
        self.kernel().first_failure().map_or(Ok(()), |(_, error)| Err(error))
    }
}
