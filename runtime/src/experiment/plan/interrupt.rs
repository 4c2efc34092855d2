//! Ctrl-C, which ends a study's live runs and keeps their results.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Once, Weak};

use super::job::Job;
use crate::kernel::Remote;
use crate::threads::lock;

/// What a shell reports of a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static LISTENERS: Mutex<Vec<Weak<Interrupt>>> = Mutex::new(Vec::new());

/// Whether a study was interrupted, and the runs that are to be stopped if it is.
#[derive(Default)]
pub(crate) struct Interrupt(Mutex<Running>);

#[derive(Default)]
struct Running {
    has_come: bool,
    running: BTreeMap<Job, Vec<Remote>>,
}

/// While this lives, Ctrl-C stops the run.
pub(crate) struct Registration<'a>(&'a Interrupt, Job);

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).running.remove(&self.1);
    }
}

impl Interrupt {
    /// Takes the next Ctrl-C. One that no study takes, such as the second, ends the program.
    pub(crate) fn listen(self: &Arc<Self>) {
        static HANDLER: Once = Once::new();
        lock(&LISTENERS).push(Arc::downgrade(self));
        // Trying fails if the program has set a handler of its own, which then stays in charge.
        let set = if is_ignored() { ctrlc::set_handler::<fn()> } else { ctrlc::try_set_handler };
        HANDLER.call_once(|| drop(set(tell_listeners)));
    }

    pub(crate) fn has_come(&self) -> bool {
        lock(&self.0).has_come
    }

    pub(crate) fn register(&self, job: Job) -> Registration<'_> {
        lock(&self.0).running.insert(job, Vec::new());
        Registration(self, job)
    }

    /// Adds the remote of a run that is registered, or of one of its workers.
    pub(crate) fn add_remote(&self, job: Job, remote: Remote) {
        let mut state = lock(&self.0);
        if state.has_come {
            remote.stop();
        }
        state.running.entry(job).and_modify(|remotes| remotes.push(remote));
    }
}

/// A script's background jobs start with the signal ignored, and `kill -INT` should still end their studies.
fn is_ignored() -> bool {
    const SIGINT: u64 = 1 << 1;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()).is_some_and(|mask| mask & SIGINT != 0)
}

fn tell_listeners() {
    let listeners: Vec<_> = lock(&LISTENERS).drain(..).filter_map(|listener| listener.upgrade()).collect();
    if listeners.is_empty() {
        std::process::exit(INTERRUPTED);
    }
    for listener in listeners {
        let mut state = lock(&listener.0);
        state.has_come = true;
        state.running.values().flatten().for_each(Remote::stop);
    }
}
