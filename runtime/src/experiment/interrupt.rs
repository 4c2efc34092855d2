//! Ctrl-C, which ends a study's live runs and keeps their results.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, Once, Weak};

use super::pool::lock;
use super::replication::Job;
use crate::kernel::Remote;

/// What a shell reports of a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

static LISTENERS: Mutex<Vec<Weak<Interrupt>>> = Mutex::new(Vec::new());

/// Whether a study was interrupted, and the runs that are to be stopped if it is.
#[derive(Default)]
pub(super) struct Interrupt(Mutex<State>);

#[derive(Default)]
struct State {
    has_come: bool,
    running: BTreeMap<Job, Vec<Remote>>,
}

/// Keeps a run within reach of Ctrl-C until it is dropped.
pub(super) struct Watch<'a>(&'a Interrupt, Job);

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        lock(&self.0.0).running.remove(&self.1);
    }
}

impl Interrupt {
    /// Takes the next Ctrl-C. One that no study takes, such as the second, ends the program.
    pub(super) fn listen(self: &Arc<Self>) {
        static HANDLER: Once = Once::new();
        lock(&LISTENERS).push(Arc::downgrade(self));
        // This fails if the program has set a handler of its own, which then stays in charge.
        HANDLER.call_once(|| drop(ctrlc::set_handler(tell_listeners)));
    }

    pub(super) fn has_come(&self) -> bool {
        lock(&self.0).has_come
    }

    pub(super) fn watch(&self, job: Job) -> Watch<'_> {
        lock(&self.0).running.insert(job, Vec::new());
        Watch(self, job)
    }

    /// Adds the remote of a run that is watched, or of one of its workers.
    pub(super) fn reach(&self, job: Job, remote: Remote) {
        let mut state = lock(&self.0);
        if state.has_come {
            remote.stop();
        }
        state.running.entry(job).and_modify(|remotes| remotes.push(remote));
    }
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
