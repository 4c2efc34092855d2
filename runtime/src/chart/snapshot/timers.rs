//! A snapshot's timers, and which of a changed chart's timers each one is.

use alloc::borrow::ToOwned;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use serde::{Deserialize, Serialize};

use crate::chart::state::State;
use crate::chart::table::{Id, Trigger};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedTimer {
    pub(super) state: String,
    /// Its place among the state's timers, from 0.
    pub(super) index: u16,
    /// `None` once it has fired. It is paused if its state is not active.
    pub(super) left: Option<Duration>,
    /// Format 1 has none, and knows a timer only by its place.
    #[serde(default)]
    pub(super) written: Option<Written>,
}

/// A timer of format 1, for the formats that have no field names and so cannot leave one out.
#[derive(Deserialize)]
#[serde(rename = "SavedTimer")]
pub(super) struct OldTimer {
    state: String,
    index: u16,
    left: Option<Duration>,
}

impl From<OldTimer> for SavedTimer {
    fn from(OldTimer { state, index, left }: OldTimer) -> Self {
        Self { state, index, left, written: None }
    }
}

/// A timer's transition as the source has it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Written {
    /// Such as `after TIMEOUT`.
    pub(super) trigger: String,
    guard: String,
    targets: Vec<String>,
}

impl Written {
    pub(super) fn of<S: State>(timer: Id) -> Self {
        let id = S::TABLE.timers[usize::from(timer)];
        let (edge, [delay, guard, _]) = (S::TABLE.edge(id), S::TEXT.labels[usize::from(id)]);
        Self {
            trigger: format!("{} {delay}", if edge.trigger == Trigger::Every { "every" } else { "after" }),
            guard: guard.to_owned(),
            targets: edge.targets.iter().map(|&target| S::TABLE.node(target).name.to_owned()).collect(),
        }
    }

    fn has_same_effect(&self, other: &Self) -> bool {
        self.trigger.split(' ').next() == other.trigger.split(' ').next() && self.targets == other.targets
    }
}

/// For each saved timer of one state, the place of the state's timer that it is now; `None` if that is not clear.
///
/// It is the one that is written the same. Failing that it is the only one left with its delay, and failing that the
/// only one left with its targets.
pub(super) fn pair<S: State>(state: Id, saved: &[&SavedTimer]) -> Vec<Option<usize>> {
    let (first, end) = S::TABLE.node(state).timers;
    let mut free: Vec<_> = (first..end).map(|timer| Some(Written::of::<S>(timer))).collect();
    let mut places: Vec<Option<usize>> = alloc::vec![None; saved.len()];
    for (place, timer) in places.iter_mut().zip(saved) {
        let own = usize::from(timer.index);
        let is_unmoved =
            free.get(own).is_some_and(|it| it.is_some() && (timer.written.is_none() || *it == timer.written));
        *place = is_unmoved.then(|| free[own].take()).map(|_| own);
    }
    let tests: [fn(&Written, &Written) -> bool; 3] =
        [Written::eq, |a, b| a.trigger == b.trigger, Written::has_same_effect];
    for (pass, fits) in tests.into_iter().enumerate() {
        for at in 0..saved.len() {
            let unpaired = |at: usize| saved[at].written.as_ref().filter(|_| places[at].is_none());
            let Some(written) = unpaired(at) else { continue };
            let rivals = (0..saved.len()).filter_map(unpaired).filter(|other| fits(written, other)).count();
            let found: Vec<_> =
                (0..free.len()).filter(|&it| free[it].as_ref().is_some_and(|it| fits(written, it))).collect();
            if let Some(&place) = found.first().filter(|_| pass == 0 || (found.len(), rivals) == (1, 1)) {
                (places[at], free[place]) = (Some(place), None);
            }
        }
    }
    places
}
