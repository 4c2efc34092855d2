//! Making one set of results of those of all partitions.

use crate::kernel::Kernel;
use crate::stats::{Results, Statistics};

/// All that one partition has measured, as plain data.
#[cfg_attr(feature = "cluster", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Summary {
    statistics: Statistics,
    /// The figures that were declared during the run, which other workers know nothing of.
    figures: Vec<(String, f64, bool)>,
    notes: Vec<String>,
    dropped: u64,
}

impl Kernel {
    pub(in crate::kernel) fn summary(&self) -> Summary {
        let statistics = self.measures.statistics.borrow().clone();
        let mut own = statistics.results(self.number, self.clock.now());
        let known_notes = own.notes().count();
        let figures = statistics.derived.iter().filter(|derived| derived.is_local).map(|derived| {
            let value = own.work_out(derived);
            (derived.name.clone(), value, derived.is_metric)
        });
        let figures = figures.collect();
        let mut notes: Vec<_> = own.notes().skip(known_notes).map(str::to_owned).collect();
        notes.extend(self.notes(&own));
        Summary { figures, notes, dropped: self.measures.dropped(), statistics }
    }

    /// Of the main kernel only, with the summaries of all partitions in order.
    pub(in crate::kernel) fn combine(&self, summaries: Vec<Summary>) -> Results {
        let statistics: Vec<_> = summaries.iter().map(|summary| &summary.statistics).collect();
        let mut results = Statistics::combined(&statistics, self.number, self.clock.now());
        for (name, value, is_metric) in summaries.iter().flat_map(|summary| &summary.figures) {
            results.set(name.clone(), *value, *is_metric);
        }
        let derived =
            self.with_partitions().flat_map(|kernel| kernel.measures.statistics.borrow().derived.clone());
        results.derive(derived.filter(|derived| !derived.is_local).collect());
        results.count_dropped(summaries.iter().map(|summary| summary.dropped).sum());
        summaries.into_iter().flat_map(|summary| summary.notes).for_each(|note| results.add_note(note));
        self.note_warm_up(&mut results);
        results
    }
}
