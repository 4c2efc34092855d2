//! A model's resources, stores and containers, for traces and reports: which there are, and who has which unit.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use crate::kernel::{ActorId, Kernel, PartitionId};
use crate::resource::view::{Capacity, LineEvent, LineView, LineViews};
use crate::stats::Level;

/// A grant of more units than this is shown on so many.
const MOST_UNITS_OF_A_GRANT: usize = 64;

/// One of the levels of a line.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Gauge {
    /// How much is in use, or in stock.
    Level,
    Queue,
    PutQueue,
    Capacity,
}

impl LineView {
    pub(crate) fn is_resource(&self) -> bool {
        matches!(self.capacity, Capacity::Varying(_))
    }

    fn levels(&self) -> impl Iterator<Item = (Gauge, Level)> {
        let capacity = if let Capacity::Varying(level) = self.capacity { Some(level) } else { None };
        let all = [
            (Gauge::Level, Some(self.level)),
            (Gauge::Queue, Some(self.queue)),
            (Gauge::PutQueue, self.put_queue),
            (Gauge::Capacity, capacity),
        ];
        all.into_iter().filter_map(|(gauge, level)| Some((gauge, level?)))
    }

    /// The present value of each [`Gauge`].
    pub(crate) fn values(&self, cx: &Kernel) -> [f64; 4] {
        let mut values =
            [0.0, 0.0, 0.0, if let Capacity::Fixed(capacity) = self.capacity { capacity } else { 0.0 }];
        self.levels().for_each(|(gauge, level)| values[gauge as usize] = cx.level(level));
        values
    }

    pub(crate) fn unit_name(&self, index: usize) -> String {
        self.units.get(index).cloned().unwrap_or_else(|| format!("unit[{index}]"))
    }
}

/// The lines of all partitions, in the order in which they were seen.
#[derive(Default)]
pub(crate) struct Lines {
    pub(crate) all: Vec<Arc<LineView>>,
    seen: HashMap<PartitionId, usize>,
    by_id: HashMap<ActorId, usize>,
    by_level: HashMap<Level, (usize, Gauge)>,
}

impl Lines {
    /// Takes in those that a partition has gained, and gives their indices.
    pub(crate) fn catch_up(&mut self, cx: &Kernel) -> Range<usize> {
        let (first, seen) = (self.all.len(), self.seen.entry(cx.partition()).or_default());
        if let Some(views) = cx.service::<LineViews>() {
            for view in &views.0.borrow()[*seen..] {
                self.by_id.insert(view.id, self.all.len());
                self.by_level.extend(view.levels().map(|(gauge, level)| (level, (self.all.len(), gauge))));
                self.all.push(view.clone());
                *seen += 1;
            }
        }
        first..self.all.len()
    }

    pub(crate) fn index_of(&self, id: ActorId) -> Option<usize> {
        self.by_id.get(&id).copied()
    }

    pub(crate) fn get(&self, id: ActorId) -> Option<&LineView> {
        self.index_of(id).map(|index| &*self.all[index])
    }

    pub(crate) fn gauge_of(&self, level: Level) -> Option<(usize, Gauge)> {
        self.by_level.get(&level).copied()
    }
}

/// Which units each grant has. Those of a resource that only counts them are numbered here, the least free number first.
#[derive(Default)]
pub(crate) struct UnitsHeld {
    held: HashMap<(ActorId, u64), Vec<usize>>,
    /// For each resource, the numbers that have been given back, and how many were ever given.
    free: HashMap<ActorId, (BTreeSet<usize>, usize)>,
}

impl UnitsHeld {
    pub(crate) fn take(&mut self, event: &LineEvent) -> Vec<usize> {
        let mut units = event.indices.clone();
        if units.is_empty() {
            let (free, count) = self.free.entry(event.line).or_default();
            let next = || Some(free.pop_first().unwrap_or_else(|| std::mem::replace(count, *count + 1)));
            units =
                std::iter::from_fn(next).take((event.amount as usize).min(MOST_UNITS_OF_A_GRANT)).collect();
        }
        self.held.insert((event.line, event.grant), units.clone());
        units
    }

    pub(crate) fn give_back(&mut self, event: &LineEvent) -> Vec<usize> {
        let units = self.held.remove(&(event.line, event.grant)).unwrap_or_default();
        if event.indices.is_empty() {
            self.free.entry(event.line).or_default().0.extend(&units);
        }
        units
    }
}
