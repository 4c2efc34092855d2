//! stateright's side, with the model as a small plain struct that is cheap to copy and to hash.

use stateright::{Checker, Model, Property};

use crate::{Outcome, Stopwatch};

struct Commit {
    workers: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Working,
    Prepared,
    Committed,
    Aborted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    workers: [Stage; 8],
    /// It is sent as it is made, so it also says which decision is under way.
    decision: Option<Stage>,
    /// These have a bit for each worker.
    noted: u8,
    voted: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Prepare(usize),
    GiveUp(usize),
    Adopt(usize, Stage),
    Note(usize),
    Decide(Stage),
}

impl Model for Commit {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State { workers: [Stage::Working; 8], decision: None, noted: 0, voted: 0 }]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        if state.decision.is_none() {
            actions.push(Action::Decide(Stage::Aborted));
            actions.extend(
                (state.noted.count_ones() == u32::from(self.workers))
                    .then_some(Action::Decide(Stage::Committed)),
            );
        }
        for worker in 0..self.workers.into() {
            if state.workers[worker] == Stage::Working {
                actions.extend([Action::Prepare(worker), Action::GiveUp(worker)]);
            }
            match state.decision {
                Some(decision) => actions.push(Action::Adopt(worker, decision)),
                None if state.voted >> worker & 1 == 1 => actions.push(Action::Note(worker)),
                None => {}
            }
        }
    }

    fn next_state(&self, before: &State, action: Action) -> Option<State> {
        let mut state = *before;
        match action {
            Action::Prepare(worker) => {
                (state.workers[worker], state.voted) = (Stage::Prepared, state.voted | 1 << worker)
            }
            Action::GiveUp(worker) => state.workers[worker] = Stage::Aborted,
            Action::Adopt(worker, decision) => state.workers[worker] = decision,
            Action::Note(worker) => state.noted |= 1 << worker,
            Action::Decide(decision) => state.decision = Some(decision),
        }
        (state != *before).then_some(state)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        let is_whole = |_: &Self, state: &State| {
            !(state.workers.contains(&Stage::Committed) && state.workers.contains(&Stage::Aborted))
        };
        vec![Property::always("whole", is_whole)]
    }
}

pub(super) fn run(&workers: &u8, watch: &mut Stopwatch) -> Outcome {
    let checker = watch.time(|| Commit { workers }.checker().threads(1).spawn_bfs().join());
    checker.assert_properties();
    Outcome { units: checker.unique_state_count() as u64, ..Outcome::default() }
}
