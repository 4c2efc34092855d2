//! Saying which processes are blocked, and on what.

use std::collections::BTreeSet;
use std::fmt;

use super::executor::{Executor, Process, Reason};
use crate::kernel::Kernel;

/// The most notes on blocked processes in one run's results.
const MOST_NOTES: usize = 10;

/// A process that waits for something other than a time or an action.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Blocked {
    /// Its full name.
    pub process: String,
    /// The name of what it waits for, in backticks, or else a few words.
    pub on: String,
}

impl fmt::Display for Blocked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` is blocked on {}", self.process, self.on)
    }
}

pub(super) fn all(kernel: &Kernel) -> impl Iterator<Item = Blocked> {
    let executor = kernel.service::<Executor>();
    kernel.roster::<Process>().handles().into_iter().filter_map(move |process| {
        let on = match executor.as_ref()?.state_of(process)? {
            Reason::Time => return None,
            Reason::Forever => "a wait that never ends".to_owned(),
            Reason::Condition => "a condition".to_owned(),
            Reason::OwnMailbox => "a process's own mailbox".to_owned(),
            Reason::Actor(other) => format!("`{}`", kernel.name_of(other)),
        };
        Some(Blocked { process: kernel.name_of(process.id()), on })
    })
}

/// Spawned processes are named by their ancestor, so that the replications of a study have the same notes.
pub(super) fn notes(kernel: &Kernel) -> Vec<String> {
    let note = |Blocked { process, on }| {
        let on = on.split_once('#').map_or(on.clone(), |(kind, _)| format!("{kind}`"));
        match process.rsplit_once("Process#") {
            Some(("", _)) => format!("at the end, spawned processes were blocked on {on}"),
            Some((ancestor, _)) => format!(
                "at the end, processes spawned by `{}` were blocked on {on}",
                ancestor.trim_end_matches('/')
            ),
            None => format!("at the end, `{process}` was blocked on {on}"),
        }
    };
    let mut notes = Vec::from_iter(all(kernel).map(note).collect::<BTreeSet<_>>());
    if notes.len() > MOST_NOTES {
        notes.truncate(MOST_NOTES);
        notes.push("more processes were blocked; `blocked_processes` lists them all".to_owned());
    }
    if kernel.service::<Executor>().is_some_and(|executor| executor.has_lost_interruptions.get()) {
        notes.push(
            "processes ended with interruptions that they never saw; only `cx.interruptible` sees them"
                .to_owned(),
        );
    }
    notes
}
