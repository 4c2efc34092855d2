//! Saying which processes are blocked, and on what.

use std::collections::BTreeSet;
use std::fmt;

use super::executor::{Executor, Process, Reason};
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Kernel};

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
    with_causes(kernel, |_| true, |id| kernel.name_of(id))
        .map(|(process, on)| Blocked { process: kernel.name_of(process), on })
}

/// Each blocked process whose reason `counts`, with what it waits for, where `name` names an actor.
fn with_causes(
    kernel: &Kernel,
    counts: impl Fn(Reason) -> bool,
    name: impl Fn(ActorId) -> String,
) -> impl Iterator<Item = (ActorId, String)> {
    let executor = kernel.service::<Executor>();
    kernel.roster::<Process>().handles().into_iter().filter_map(move |process| {
        let on = match executor.as_ref()?.state_of(process).filter(|&reason| counts(reason))? {
            Reason::Time | Reason::Limit => return None,
            Reason::Forever => "a wait that never ends".to_owned(),
            Reason::Condition => "a condition".to_owned(),
            Reason::OwnMailbox => "a process's own mailbox".to_owned(),
            Reason::Actor(other) | Reason::Item(other) => format!("`{}`", name(other)),
        };
        Some((process.id(), on))
    })
}

/// Spawned processes are named by their ancestor, so that the replications of a study have the same notes.
pub(super) fn notes(kernel: &Kernel) -> Vec<String> {
    let without_number = |id| match kernel.ancestry_of(id) {
        Some((ancestor, kind)) if ancestor.is_empty() => kind.to_owned(),
        Some((ancestor, kind)) => format!("{ancestor}/{kind}"),
        None => kernel.name_of(id),
    };
    let note = |(process, on)| match kernel.ancestry_of(process) {
        Some((ancestor, _)) if ancestor.is_empty() => {
            format!("at the end, spawned processes were blocked on {on}")
        }
        Some((ancestor, _)) => format!("at the end, processes spawned by `{ancestor}` were blocked on {on}"),
        None => format!("at the end, `{}` was blocked on {on}", kernel.name_of(process)),
    };
    // A queue is healthy while the model goes on, and a server that waits for work is healthy at any time.
    let is_stuck = |reason| kernel.is_idle() && matches!(reason, Reason::Actor(_) | Reason::OwnMailbox);
    let mut notes =
        Vec::from_iter(with_causes(kernel, is_stuck, without_number).map(note).collect::<BTreeSet<_>>());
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
