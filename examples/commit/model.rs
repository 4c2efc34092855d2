//! Two-phase commit, after Gray and Lamport, as two plain charts.

use scaena::check::{Link, Member, System, SystemState};
use scaena::statechart;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    Commit,
    Abort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ToWorker {
    Prepare,
    GiveUp,
    Decided(Decision),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ToCoordinator {
    Vote(u8),
    Decide(Decision),
}

#[derive(Debug)]
pub struct Vote;

statechart! {
    pub chart Worker on ToWorker emits Vote {
        on Decided(Decision::Commit) => Committed;
        on Decided(Decision::Abort) => Aborted;

        state Working {
            on Prepare => Prepared { cx.emit(Vote); }
            on GiveUp => Aborted;
        }
        state Prepared;
        state Committed;
        state Aborted;
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Votes {
    /// A bit for each worker.
    noted: u32,
    needed: u32,
}

statechart! {
    pub chart Coordinator(Votes) on ToCoordinator emits Decision {
        state Collecting {
            on Vote(worker) => { self.noted |= 1 << worker; }
            on Decide(Decision::Commit) if self.noted.count_ones() >= self.needed => Committed;
            on Decide(Decision::Abort) => Aborted;
        }
        state Committed { entry { cx.emit(Decision::Commit); } }
        state Aborted { entry { cx.emit(Decision::Abort); } }
    }
}

pub type Workers = Vec<Member<Worker, ToWorker, Vote>>;

/// A hasty coordinator may commit after one vote.
pub fn system(count: u8, is_hasty: bool) -> (System, Workers) {
    let (mut system, mut workers) = (System::new(), Workers::new());
    let votes = Votes { noted: 0, needed: if is_hasty { 1 } else { count.into() } };
    let coordinator = system.add("coordinator", Coordinator::new(votes));
    system.may_send(coordinator, [Decision::Commit, Decision::Abort].map(ToCoordinator::Decide));

    // A message can arrive at any later time, any number of times, or never.
    let network = Link::new().losing(0.1).repeating(0.1).reordering();
    for number in 0..count {
        let worker = system.add(format!("worker{number}"), Worker::new());
        system.may_send(worker, [ToWorker::Prepare, ToWorker::GiveUp]);
        system.connect_through(worker, network, coordinator, move |Vote| Some(ToCoordinator::Vote(number)));
        system.connect_through(coordinator, network, worker, |&decision| Some(ToWorker::Decided(decision)));
        workers.push(worker);
    }
    (system, workers)
}

pub fn is_split(state: &SystemState, workers: &Workers) -> bool {
    let any = |wanted| workers.iter().any(|&worker| state[worker].is_in(wanted));
    any(WorkerState::Committed) && any(WorkerState::Aborted)
}
