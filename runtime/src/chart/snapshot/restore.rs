//! Checking a snapshot against its chart, before anything in the chart is changed.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;

use super::timers::{SavedTimer, pair};
use super::variables::key;
use super::{FORMAT, Snapshot};
use crate::chart::plain::{ChartTimer, Clock};
use crate::chart::protocol::{Countdown, Variables};
use crate::chart::state::{Configuration, Slots, State};
use crate::chart::table::{Id, Kind, NONE, ROOT};

/// A snapshot does not fit the chart, which was left as it was. The text says why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SnapshotError(String);

impl fmt::Display for SnapshotError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot restore the snapshot: {}", self.0)
    }
}

impl core::error::Error for SnapshotError {}

macro_rules! refuse {
    ($($text:tt)*) => {
        return Err(SnapshotError(format!($($text)*)))
    };
}

impl<S: State, V: Variables, D> Snapshot<S, V, D> {
    #[doc(hidden)]
    pub fn __restore(
        self,
        active: &mut Configuration<S>,
        records: &mut [Configuration<S>],
        timers: &mut [ChartTimer],
        clock: &mut Clock,
        variables: &mut V,
        deferred: &mut [Option<D>],
    ) -> Result<(), SnapshotError> {
        let chart = S::TABLE.node(ROOT).name;
        if self.format != FORMAT {
            refuse!("it has format {}, and this version reads formats 1 to {FORMAT}", self.format);
        } else if self.chart != chart {
            refuse!("it is of the chart `{}`, not `{chart}`", self.chart);
        } else if self.deferred.len() > deferred.len() {
            refuse!("it has {} deferred events, and the chart keeps {}", self.deferred.len(), deferred.len());
        }
        let new_active =
            if self.states.is_empty() { Configuration::EMPTY } else { configuration(ROOT, &self.states)? };
        let is_live = |node| !new_active.is_empty() && !new_active.is_finished() && new_active.holds(node);
        let new_records = self.records(records.len())?;
        let mut new_clock = *clock;
        let new_timers = self.timers(&mut new_clock, is_live)?;
        for (index, variable) in S::VARIABLES.iter().enumerate() {
            match (self.variables.0.is_set(index), is_live(variable.owner)) {
                (false, true) => refuse!("the variable `{}` is missing", key::<S>(index)),
                (true, false) => {
                    refuse!("it has the variable `{}`, whose state is not active", key::<S>(index))
                }
                _ => {}
            }
        }
        (*active, *clock, *variables) = (new_active, new_clock, self.variables.0);
        records.copy_from_slice(&new_records);
        timers.copy_from_slice(&new_timers);
        let mut events = self.deferred.into_iter();
        deferred.fill_with(|| events.next());
        Ok(())
    }

    fn records(&self, count: usize) -> Result<Vec<Configuration<S>>, SnapshotError> {
        let mut records = vec![Configuration::EMPTY; count];
        for saved in &self.history {
            let id = find::<S>(&saved.state)?;
            match records.get_mut(usize::from(S::TABLE.node(id).record)) {
                Some(record) if record.is_empty() => *record = configuration(id, &saved.leaves)?,
                Some(_) => refuse!("the history of `{}` is given twice", saved.state),
                None => refuse!("the state `{}` has no history", saved.state),
            }
        }
        Ok(records)
    }

    fn timers(
        &self,
        clock: &mut Clock,
        is_live: impl Fn(Id) -> bool,
    ) -> Result<Vec<ChartTimer>, SnapshotError> {
        let table = S::TABLE;
        let mut timers = vec![Countdown::Idle; table.timers.len()];
        for (at, saved) in self.timers.iter().enumerate() {
            let (id, index, state) = (find::<S>(&saved.state)?, saved.index, &saved.state);
            let (first, end) = table.node(id).timers;
            let is_sibling = |other: &&SavedTimer| other.state == *state;
            let siblings: Vec<_> = self.timers.iter().filter(is_sibling).collect();
            let earlier = self.timers[..at].iter().filter(is_sibling);
            let timer = match (pair::<S>(id, &siblings)[earlier.clone().count()], &saved.written) {
                _ if earlier.clone().any(|other| other.index == index) => {
                    refuse!("timer {index} of `{state}` is given twice")
                }
                (Some(place), _) => usize::from(first) + place,
                (None, Some(written)) if first < end => {
                    refuse!("it is not clear which timer of `{state}` was `{}`", written.trigger)
                }
                (None, _) => refuse!("the state `{state}` has no timer {index}"),
            };
            timers[timer] = match saved.left {
                _ if !is_live(id) && !table.edge(table.timers[timer]).resumes => {
                    refuse!("it has timer {index} of `{state}`, which is not active")
                }
                Some(left) if is_live(id) => Countdown::Running(clock.deadline(left)),
                Some(left) => Countdown::Paused(left),
                None => Countdown::Spent,
            };
        }
        let mut sources = table.timers.iter().map(|&edge| table.edge(edge).source).zip(&timers);
        if let Some((id, _)) = sources.find(|&(id, timer)| is_live(id) && *timer == Countdown::Idle) {
            refuse!("a timer of the active state `{}` is missing", table.node(id).name);
        }
        Ok(timers)
    }
}

/// A state may have the chart's own name, and then comes first.
fn find<S: State>(name: &str) -> Result<Id, SnapshotError> {
    match S::TABLE.nodes.iter().rposition(|node| node.name == name) {
        Some(id) => Ok(id as Id),
        None => refuse!("the chart `{}` has no state `{name}`", S::TABLE.node(ROOT).name),
    }
}

/// The configuration with these leaves, which must fill `outer` exactly.
fn configuration<S: State>(outer: Id, leaves: &[String]) -> Result<Configuration<S>, SnapshotError> {
    let table = S::TABLE;
    let mut active = Configuration::<S>::EMPTY;
    for name in leaves {
        let leaf = find::<S>(name)?;
        if table.node(leaf).last != leaf || table.node(leaf).kind.is_history() || !table.contains(outer, leaf)
        {
            refuse!("`{name}` is not a leaf state of `{}`", table.node(outer).name);
        }
        let (mut node, mut region) = (leaf, NONE);
        while node != NONE {
            if core::mem::replace(&mut region, table.node(node).region) != region {
                let other = active.0.get(region);
                if other != ROOT && other != node {
                    refuse!("`{name}` and `{}` cannot be active together", table.node(other).name);
                }
                active.0.set(region, node);
            }
            node = table.node(node).parent;
        }
    }
    if active.is_empty() {
        refuse!("the history of `{}` is empty", table.node(outer).name);
    }
    for (id, node) in (0..).zip(table.nodes).filter(|&(id, _)| table.contains(outer, id)) {
        let is_region = table.node(node.parent).kind == Kind::Parallel && !node.kind.is_history();
        if is_region && active.holds(node.parent) && !active.holds(id) {
            refuse!("no state is given for the region `{}`", node.name);
        }
    }
    Ok(active)
}
