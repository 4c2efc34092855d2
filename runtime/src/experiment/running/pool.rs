//! Works on several threads, and hands over the results in order.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use crate::experiment::study::error::ExperimentError;
use crate::threads::lock;

/// Twice what a main thread usually has, since models are written and tried on one.
const STACK: usize = 16 << 20;

pub(crate) enum Task<J, T> {
    ToDo(J),
    /// A known result. If no earlier task is unfinished, it is taken before the next is asked for.
    Done(T),
}

struct Queue<I, T, F> {
    jobs: I,
    started: u64,
    taken: u64,
    /// Results that wait for an earlier one.
    early: BTreeMap<u64, T>,
    take: F,
    error: Option<ExperimentError>,
}

/// Calls `work` on every job, and `take` on the results in the order of the jobs, until that fails. No job
/// starts more than `lead` places ahead of the oldest that is unfinished, which bounds the memory.
pub(crate) fn in_order<J, T: Send>(
    jobs: impl Iterator<Item = Result<Task<J, T>, ExperimentError>> + Send,
    threads: usize,
    lead: usize,
    work: impl Fn(J) -> T + Sync,
    take: impl FnMut(T) -> Result<(), ExperimentError> + Send,
) -> Result<(), ExperimentError> {
    let queue = Mutex::new(Queue { jobs, started: 0, taken: 0, early: BTreeMap::new(), take, error: None });
    let has_room = Condvar::new();
    let serve = || {
        loop {
            let is_full = |queue: &mut Queue<_, _, _>| {
                queue.error.is_none() && queue.started - queue.taken >= lead as u64
            };
            let mut state =
                has_room.wait_while(lock(&queue), is_full).unwrap_or_else(PoisonError::into_inner);
            let Some(job) = state.error.is_none().then(|| state.jobs.next()).flatten() else { return };
            let place = state.started;
            state.started += 1;
            let result = match job {
                Ok(Task::ToDo(job)) => {
                    drop(state);
                    let result = work(job);
                    state = lock(&queue);
                    Ok(result)
                }
                Ok(Task::Done(result)) => Ok(result),
                Err(error) => Err(error),
            };
            if let Err(error) = result.and_then(|result| state.hand_over(place, result)) {
                state.error.get_or_insert(error);
            }
            has_room.notify_all();
        }
    };
    thread::scope(|scope| {
        for started in 0..threads {
            match thread::Builder::new().stack_size(STACK).spawn_scoped(scope, serve) {
                Ok(_) => {}
                // Fewer threads give the same results.
                Err(_) if started > 0 => break,
                Err(_) => return serve(),
            }
        }
    });
    lock(&queue).error.take().map_or(Ok(()), Err)
}

/// Does one piece of work with the stack that replications have.
pub(crate) fn on_own_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let work = Mutex::new(Some(work));
    let run = || lock(&work).take().map(|work| work());
    let threaded = thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, run).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    threaded.or_else(run).expect("the work runs on one thread or the other")
}

impl<I, T, F: FnMut(T) -> Result<(), ExperimentError>> Queue<I, T, F> {
    fn hand_over(&mut self, place: u64, result: T) -> Result<(), ExperimentError> {
        self.early.insert(place, result);
        while self.error.is_none()
            && let Some(result) = self.early.remove(&self.taken)
        {
            self.taken += 1;
            (self.take)(result)?;
        }
        Ok(())
    }
}
