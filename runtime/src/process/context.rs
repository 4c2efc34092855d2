//! What a process acts through.

use std::cell::Cell;
use std::fmt;
use std::future::poll_fn;
use std::ops::Deref;
use std::pin::pin;
use std::rc::Rc;
use std::task::Poll;

use super::executor::{Executor, Process, Reason};
use super::{Interrupted, ProcessHandle, Sleep};
use crate::Time;
use crate::action::{Action, Done, PoolHandle, Task, Ticket};
use crate::kernel::{Delay, Kernel, Result};

/// The `cx` of a process. It dereferences to the [`Kernel`], so `&cx` goes wherever a `&Kernel` does.
#[derive(Clone)]
pub struct ProcessContext(pub(crate) Rc<Executor>);

impl Deref for ProcessContext {
    type Target = Kernel;

    #[inline]
    fn deref(&self) -> &Kernel {
        &self.0.kernel
    }
}

impl fmt::Debug for ProcessContext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ProcessContext").field(&self.0.kernel).finish()
    }
}

/// Stops an action whose process no longer waits for it.
struct StopOnDrop<'a>(Option<Ticket>, &'a Kernel);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        if let Some(ticket) = self.0.filter(|_| !self.1.is_dropped()) {
            ticket.stop(self.1);
        }
    }
}

impl ProcessContext {
    /// Waits for a length of time. A random one is drawn by this call.
    #[inline]
    pub fn delay<K, D: Delay<K>>(&self, length: D) -> impl Future<Output = ()> + use<'_, K, D> {
        Sleep::new(&self.0, length.length(self))
    }

    /// Waits until a time, which must not have passed.
    pub fn delay_until(&self, time: Time) -> impl Future<Output = ()> {
        Sleep::until(&self.0, time)
    }

    /// Waits until a condition holds. It is tested when the instant has settled, and again whenever something that
    /// it read through its own `cx` has changed.
    pub fn wait_until(&self, mut condition: impl FnMut(&Kernel) -> bool) -> impl Future<Output = ()> {
        // The check that last tested it, or after which it asked for one. If it was put aside during a later
        // check, the kernel has forgotten what it read.
        let mut known_at = None;
        poll_fn(move |_| {
            let (is_checking, check) = (self.0.is_checking.get(), self.0.checks.get());
            let holds = is_checking && self.tracked(&mut condition);
            // Once one condition has fired, the process's others must wait for the instant to settle again.
            if known_at.replace(check) != Some(check) && !is_checking || holds {
                self.0.is_checking.set(false);
                self.request_check();
            }
            if holds { Poll::Ready(()) } else { self.0.pend(Reason::Condition) }
        })
    }

    /// Starts another process, once this one next waits.
    #[inline]
    pub fn spawn(&self, body: impl AsyncFnOnce(Self) -> Result<()> + 'static) -> ProcessHandle {
        let body = Process::body(&self.0, body);
        ProcessHandle(self.0.processes.spawn(self, |_| Process::new(&self.0, body)))
    }

    /// This process, for others to interrupt or wait for.
    ///
    /// # Panics
    /// If the `cx` was passed out of its process, and is used while no process runs.
    pub fn me(&self) -> ProcessHandle {
        ProcessHandle(self.0.current().expect("a process's `cx` is used in a process"))
    }

    /// Waits unless the process is interrupted first. An interruption that comes during any other wait is kept
    /// for the next one of these.
    ///
    /// # Errors
    /// If it is interrupted. The wait is then withdrawn.
    pub async fn interruptible<T>(&self, wait: impl IntoFuture<Output = T>) -> Result<T, Interrupted> {
        let mut wait = pin!(wait.into_future());
        poll_fn(|task| {
            self.0.racing(|| {
                let outer = self.0.time_left.replace(Time::NAN);
                let poll = wait.as_mut().poll(task).map(Ok);
                let left = self.0.time_left.get();
                self.0.time_left.set(outer.min(left));
                let next = || self.0.extras.borrow_mut().get_mut(&self.id())?.interruptions.pop_front();
                match poll.is_pending().then(next).flatten() {
                    Some(by) => {
                        self.0.go_on(Err(Interrupted { by, left: if left.is_nan() { 0.0 } else { left } }))
                    }
                    None => {
                        // An interruption is one more thing that may end the wait.
                        if poll.is_pending() {
                            self.0.count_wait();
                        }
                        poll
                    }
                }
            })
        })
        .await
    }

    /// Submits an action, and waits for its result. Dropping the wait stops the action.
    pub async fn perform<T: Task>(&self, pool: PoolHandle<T>, action: Action<'_, T>) -> Done<T> {
        let (result, executor, me) = (Rc::new(Cell::new(None)), self.0.clone(), self.0.current());
        let place = Rc::downgrade(&result);
        let ticket = pool.submit_with(action, self, move |done, _| {
            if let Some((place, me)) = place.upgrade().zip(me) {
                place.set(Some(done));
                executor.wake(me);
            }
        });
        let mut guard = StopOnDrop(Some(ticket), self);
        let done = poll_fn(|_| result.take().map_or_else(|| self.0.pend(Reason::Time), Poll::Ready)).await;
        guard.0 = None;
        done
    }
}
