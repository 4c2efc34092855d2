//! The thread of a started body, and the checkpoints at which it obeys its pool.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::report::{Output, Report};
use super::{Ending, Step};
use crate::kernel::Result;
use crate::kernel::ext::Entrance;
use crate::threads::{lock, panic_text};

pub(super) type Runner = Box<dyn FnOnce(&Progress) -> Result<Option<Output>> + Send>;

/// What a body is given with each unit. `None` lies too far ahead for the clock.
#[derive(Clone, Copy)]
pub(super) struct Permit {
    pub(super) unit: usize,
    /// When the work is up, in the preliminary stage.
    pub(super) until: Option<Instant>,
    /// The threshold and the deadline of an incremental action.
    pub(super) enough: Option<(f64, Instant)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Signal {
    Run,
    Pause,
    Paused,
    Stop,
}

/// What a body and its pool share.
struct Control {
    signal: Signal,
    permit: Permit,
    share: Option<f64>,
    /// Whether the body was told that it may return early.
    had_enough: bool,
    has_ended: bool,
}

/// A body's side of its action.
pub struct Progress {
    state: Mutex<Control>,
    changed: Condvar,
    body: usize,
    number: u64,
    entrance: Entrance,
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress")
            .field("unit", &self.unit())
            .field("body", &self.body)
            .finish_non_exhaustive()
    }
}

/// The error of a checkpoint in an action that is to end. The body should return it, as `?` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stopped;

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the action was stopped")
    }
}

impl std::error::Error for Stopped {}

impl Progress {
    fn lock(&self) -> MutexGuard<'_, Control> {
        lock(&self.state)
    }

    /// Says what share of the work is done, from 0 to 1, and blocks while the action is preempted or suspended.
    ///
    /// # Errors
    /// If the action was stopped, is to start again, or the run has ended.
    pub fn checkpoint(&self, share: f64) -> Result<(), Stopped> {
        let mut state = self.lock();
        state.share = Some(if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) });
        self.follow_signal(state).map(drop)
    }

    /// The unit that the action holds, counted from 0. It may be another after each checkpoint.
    pub fn unit(&self) -> usize {
        self.lock().permit.unit
    }

    /// Which of the action's bodies was chosen, in the order in which they were given.
    pub fn body(&self) -> usize {
        self.body
    }

    /// Whether an incremental action should return what it has: its last checkpoint was past its threshold, and
    /// its deadline has come.
    pub fn has_enough(&self) -> bool {
        let mut state = self.lock();
        state.had_enough = state.permit.enough.is_some_and(|(least, deadline)| {
            state.share.unwrap_or(0.0) >= least && Instant::now() >= deadline
        });
        state.had_enough
    }

    fn follow_signal<'a>(
        &self,
        mut state: MutexGuard<'a, Control>,
    ) -> Result<MutexGuard<'a, Control>, Stopped> {
        loop {
            match state.signal {
                Signal::Run => return Ok(state),
                Signal::Stop => return Err(Stopped),
                Signal::Paused => state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner),
                Signal::Pause => {
                    state.signal = Signal::Paused;
                    self.report(state.share, None);
                }
            }
        }
    }

    fn report(&self, share: Option<f64>, ending: Option<Ending<Option<Output>>>) {
        self.entrance.send(Box::new(Report { number: self.number, share, ending }));
    }

    fn run(&self, runner: Runner) {
        let ending = match catch_unwind(AssertUnwindSafe(|| runner(self))) {
            Ok(Ok(output)) => Ending::Completed(output),
            Ok(Err(_)) if self.lock().signal == Signal::Stop => Ending::Stopped,
            Ok(Err(error)) => Ending::Failed(error.to_string()),
            Err(panic) => Ending::Failed(format!("the body panicked: {}", panic_text(&*panic))),
        };
        // A real body that returns without having had enough has done all its work.
        let mut state = self.lock();
        let is_whole = matches!(ending, Ending::Completed(Some(_))) && !state.had_enough;
        state.has_ended = true;
        self.changed.notify_all();
        self.report(if is_whole { Some(1.0) } else { state.share }, Some(ending));
    }
}

/// The body of every action in the preliminary stage.
pub(super) fn preliminary_body(step: Step) -> Runner {
    Box::new(move |progress| {
        loop {
            let state = progress.lock();
            let left = state
                .permit
                .until
                .map_or(Duration::MAX, |until| until.saturating_duration_since(Instant::now()));
            match step {
                // A completion that races a preemption wins.
                _ if left.is_zero() => return Ok(None),
                _ if state.signal != Signal::Run => drop(progress.follow_signal(state)?),
                Step::Sleep => drop(progress.changed.wait_timeout(state, left)),
                Step::Busy => {
                    drop(state);
                    let started = Instant::now();
                    while started.elapsed() < left.min(Duration::from_micros(20)) {
                        std::hint::spin_loop();
                    }
                }
            }
        }
    })
}

/// The pool's side of a body's thread.
pub(super) struct Thread {
    progress: Arc<Progress>,
    handle: JoinHandle<()>,
}

impl Thread {
    /// If the system has no thread to give, the action fails.
    pub(super) fn start(
        runner: Runner,
        permit: Permit,
        body: usize,
        number: u64,
        entrance: Entrance,
        name: &str,
    ) -> Option<Self> {
        let state = Mutex::new(Control {
            signal: Signal::Run,
            permit,
            share: None,
            had_enough: false,
            has_ended: false,
        });
        let progress = Arc::new(Progress { state, changed: Condvar::new(), body, number, entrance });
        let own = progress.clone();
        match std::thread::Builder::new().name(name.replace('\0', "")).spawn(move || own.run(runner)) {
            Ok(handle) => Some(Self { progress, handle }),
            Err(error) => {
                progress.report(None, Some(Ending::Failed(format!("cannot start a thread: {error}"))));
                None
            }
        }
    }

    fn signal(&self, signal: Signal) {
        self.progress.lock().signal = signal;
        self.progress.changed.notify_all();
    }

    pub(super) fn resume(&self, permit: Permit) {
        self.progress.lock().permit = permit;
        self.signal(Signal::Run);
    }

    pub(super) fn pause(&self) {
        self.signal(Signal::Pause);
    }

    pub(super) fn stop(&self) {
        self.signal(Signal::Stop);
    }

    /// Waits for the thread until `limit`, and says whether it ended. If not, it is left to itself.
    pub(super) fn join(self, limit: Instant) -> bool {
        let patience = limit.saturating_duration_since(Instant::now());
        let waited = self
            .progress
            .changed
            .wait_timeout_while(self.progress.lock(), patience, |state| !state.has_ended);
        let has_ended = waited.unwrap_or_else(PoisonError::into_inner).0.has_ended;
        has_ended && self.handle.join().is_ok()
    }
}
