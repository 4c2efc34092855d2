//! Saving a plain chart, and going on from there later.

mod read;
mod restore;
mod timers;
mod variables;

use alloc::borrow::ToOwned;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

pub use restore::SnapshotError;
use serde::{Deserialize, Serialize};

use self::timers::{SavedTimer, Written};
use self::variables::{Named, Save};
use super::plain::{ChartTimer, Clock};
use super::protocol::Countdown;
use super::state::{Configuration, State};
use super::table::{NONE, ROOT};

/// The version of the stored form.
const FORMAT: u32 = 2;

/// All that a plain chart knows apart from its data: its states by name, its history, its states' variables
/// `V`, its deferred events `D`, and the time that its timers have left.
///
/// Store it in any format that serde has. The type is inferred from `snapshot` and `restore`.
#[derive(Clone, Debug, Serialize)]
#[serde(bound = "V: Save, D: Serialize")]
pub struct Snapshot<S: State, V = (), D = ()> {
    format: u32,
    chart: String,
    /// The active leaves.
    states: Vec<String>,
    history: Vec<SavedHistory>,
    variables: Named<S, V>,
    deferred: Vec<D>,
    /// Those that run come first, in the order in which they fire.
    timers: Vec<SavedTimer>,
    /// What the chart's clock read; format 1 does not say.
    clock: Option<Duration>,
}

/// Two are equal if a chart would go on alike from each, whenever they were taken.
impl<S: State, V: PartialEq, D: PartialEq> PartialEq for Snapshot<S, V, D> {
    fn eq(&self, other: &Self) -> bool {
        let Self { format, chart, states, history, variables, deferred, timers, clock: _ } = self;
        (format, chart, states, history) == (&other.format, &other.chart, &other.states, &other.history)
            && (variables, deferred, timers) == (&other.variables, &other.deferred, &other.timers)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedHistory {
    state: String,
    /// The leaves inside it when it last exited.
    leaves: Vec<String>,
}

impl<S: State, V, D> Snapshot<S, V, D> {
    #[doc(hidden)]
    pub fn __take(
        active: Configuration<S>,
        records: &[Configuration<S>],
        timers: &[ChartTimer],
        clock: Clock,
        variables: V,
        deferred: impl Iterator<Item = D>,
    ) -> Self {
        let table = S::TABLE;
        let name = |node| table.node(node).name.to_owned();
        let leaves_in = |outer, active: Configuration<S>| {
            active.leaf_nodes().filter(|&leaf| table.contains(outer, leaf)).map(name).collect()
        };
        let history =
            (0..).zip(table.nodes).filter(|(_, node)| node.record != NONE).filter_map(|(id, node)| {
                let record = records[usize::from(node.record)];
                (!record.is_empty()).then(|| SavedHistory { state: name(id), leaves: leaves_in(id, record) })
            });
        let mut order: Vec<_> = (0..).zip(timers).collect();
        order.sort_by_key(|(_, timer)| if let Countdown::Running(due) = timer { Ok(*due) } else { Err(()) });
        let timers = order.into_iter().filter_map(|(index, timer): (u16, _)| {
            let left = match *timer {
                Countdown::Idle | Countdown::Firing => return None,
                Countdown::Running(deadline) => Some(clock.until(deadline)),
                Countdown::Paused(left) => Some(left),
                Countdown::Spent => None,
            };
            let state = table.edge(table.timers[usize::from(index)]).source;
            Some(SavedTimer {
                state: name(state),
                index: index - table.node(state).timers.0,
                left,
                written: Some(Written::of::<S>(index)),
            })
        });
        Self {
            format: FORMAT,
            chart: name(ROOT),
            states: leaves_in(ROOT, active),
            history: history.collect(),
            variables: Named::new(variables),
            deferred: deferred.collect(),
            timers: timers.collect(),
            clock: Some(clock.now()),
        }
    }
}
