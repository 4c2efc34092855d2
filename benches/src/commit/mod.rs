//! The search of all states of two-phase commit, timed for each state.

#[path = "../../../examples/commit/model.rs"]
#[allow(missing_docs)]
mod model;
mod with_stateright;

use crate::{Outcome, Size, Stopwatch, Workload};

/// With seven workers, on one thread.
pub fn workload(size: Size) -> Workload {
    Workload::of("commit_7", size.pick(7, 3), with_scaena).rival("stateright", with_stateright::run).build()
}

fn with_scaena(&workers: &u8, watch: &mut Stopwatch) -> Outcome {
    let (mut system, workers) = model::system(workers, false);
    let mut search = system.search().quiet();
    watch.time(|| search.never(|state| model::is_split(state, &workers))).assert_holds();
    Outcome { units: search.states() as u64, ..Outcome::default() }
}
