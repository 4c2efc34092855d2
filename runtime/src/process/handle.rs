//! Starting a process, and what others can do to it.

use std::fmt;
use std::future::poll_fn;

use super::executor::{Executor, Process, Reason};
use super::{Blocked, ProcessContext};
use crate::Time;
use crate::kernel::{ActorId, Handle, Kernel, Model, Result};

/// A process. Dropping the handle changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcessHandle(pub(super) Handle<Process>);

/// The error of a wait that was interrupted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interrupted {
    /// Who did it.
    pub by: ActorId,
    /// The time that the wait's delay had left; 0 if it had none.
    pub left: Time,
}

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the process was interrupted with {} left", self.left)
    }
}

impl std::error::Error for Interrupted {}

impl ProcessHandle {
    /// The process as an actor. `model.remove` of it ends it wherever it waits, and drops all that it holds.
    pub fn id(self) -> ActorId {
        self.0.id()
    }

    /// Whether it has ended.
    pub fn has_ended(self, cx: &Kernel) -> bool {
        cx.restructure(Executor::of).state_of(self.0).is_none()
    }

    /// Interrupts its current or next [`interruptible`](ProcessContext::interruptible) wait, unless it has ended.
    pub fn interrupt(self, cx: &Kernel) {
        let executor = cx.restructure(Executor::of);
        if executor.state_of(self.0).is_some() {
            executor.with_extras(self.id(), |extras| extras.interruptions.push_back(cx.id()));
            executor.wake(self.0);
        }
    }

    /// Waits until it has ended.
    pub fn ended(self, cx: &ProcessContext) -> impl Future<Output = ()> {
        let mut joiner = None;
        poll_fn(move |_| {
            if cx.0.state_of(self.0).is_none() {
                return cx.0.go_on(());
            }
            joiner.get_or_insert_with(|| Joiner::new(&cx.0, self.id()));
            cx.0.pend(Reason::Actor(self.id()))
        })
    }
}

/// The current process's place among those that wait for another to end.
struct Joiner<'a> {
    executor: &'a Executor,
    of: ActorId,
    number: u64,
}

impl<'a> Joiner<'a> {
    fn new(executor: &'a Executor, of: ActorId) -> Self {
        let number = executor.with_extras(of, |extras| {
            let number = extras.joiners.last_key_value().map_or(0, |(last, _)| last + 1);
            extras.joiners.extend(executor.current().map(|me| (number, me)));
            number
        });
        Self { executor, of, number }
    }
}

impl Drop for Joiner<'_> {
    fn drop(&mut self) {
        if let Some(extras) = self.executor.extras.borrow_mut().get_mut(&self.of) {
            extras.joiners.remove(&self.number);
        }
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Model {}
    impl Sealed for crate::kernel::Kernel {}
}

/// Gives [`Model`] its `process`.
pub trait Processes: sealed::Sealed {
    /// Adds a process, which starts with the run. An error that it returns ends the run.
    fn process(
        &self,
        name: impl AsRef<str>,
        body: impl AsyncFnOnce(ProcessContext) -> Result<()> + 'static,
    ) -> ProcessHandle;
}

impl Processes for Model {
    fn process(
        &self,
        name: impl AsRef<str>,
        body: impl AsyncFnOnce(ProcessContext) -> Result<()> + 'static,
    ) -> ProcessHandle {
        let executor = Executor::of(self);
        ProcessHandle(self.add(name, Process::new(&executor, Process::body(&executor, body))))
    }
}

/// Gives any `cx` its calls about processes.
pub trait SpawnProcess: sealed::Sealed {
    /// Starts a process after this handler.
    fn spawn_process(&self, body: impl AsyncFnOnce(ProcessContext) -> Result<()> + 'static) -> ProcessHandle;

    /// The processes that wait for something other than a time or an action.
    fn blocked_processes(&self) -> Vec<Blocked>;
}

impl SpawnProcess for Kernel {
    fn spawn_process(&self, body: impl AsyncFnOnce(ProcessContext) -> Result<()> + 'static) -> ProcessHandle {
        ProcessContext(self.restructure(Executor::of)).spawn(body)
    }

    fn blocked_processes(&self) -> Vec<Blocked> {
        super::blocked::all(self).collect()
    }
}

impl Executor {
    /// The model's executor, which is made on the first call.
    pub(crate) fn of(model: &Model) -> std::rc::Rc<Self> {
        model.service(|| {
            model.notes(|kernel, _| super::blocked::notes(kernel));
            Self::new(model)
        })
    }
}
