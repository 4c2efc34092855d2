//! Making one set of results of those of all partitions.

use crate::kernel::Kernel;
use crate::stats::{Registry, Results};

/// All that one partition has measured, as plain data.
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Summary {
    registry: Registry,
    /// The figures that were declared during the run, which other workers know nothing of.
    figures: Vec<(String, f64, bool)>,
    notes: Vec<String>,
    dropped: u64,
}

impl Kernel {
    pub(crate) fn summary(&self) -> Summary {
        let registry = self.statistics.borrow().clone();
        let mut own = registry.results(self.home, self.now.get());
        let figures = registry.derived.iter().filter(|derived| derived.is_local).map(|derived| {
            let value = (derived.compute)(&own);
            own.set(derived.name.clone(), value, derived.is_metric);
            (derived.name.clone(), value, derived.is_metric)
        });
        let figures = figures.collect();
        Summary { figures, notes: self.notes(&own), dropped: self.dropped.get(), registry }
    }

    /// Of the main kernel only, with the summaries of all partitions in order.
    pub(crate) fn combine(&self, summaries: Vec<Summary>) -> Results {
        let registries: Vec<_> = summaries.iter().map(|summary| &summary.registry).collect();
        let mut results = Registry::combined(&registries, self.home, self.now.get());
        for (name, value, is_metric) in summaries.iter().flat_map(|summary| &summary.figures) {
            results.set(name.clone(), *value, *is_metric);
        }
        let derived = self.with_partitions().flat_map(|kernel| kernel.statistics.borrow().derived.clone());
        results.derive(derived.filter(|derived| !derived.is_local).collect());
        results.count_dropped(summaries.iter().map(|summary| summary.dropped).sum());
        summaries.into_iter().flat_map(|summary| summary.notes).for_each(|note| results.add_note(note));
        results
    }
}
