//! Firing in a net whose transitions all run in the [`Race`], with the changes of each worked out beforehand.
//!
//! The race has no memory, so only the marking after a firing matters, and not the tokens that go and come back.

use std::collections::BTreeMap;
use std::hint::select_unpredictable;

use super::race::Race;
use super::status::Status;
use super::tables::Tables;
use crate::petri::MAX_TOKENS;

/// What a firing adds to one place, in two's complement.
struct Change {
    place: u32,
    amount: u64,
}

/// For each transition, the places whose tokens it changes.
pub(super) struct Changes(Vec<Box<[Change]>>);

impl Changes {
    pub(super) fn new(tables: &Tables) -> Self {
        let of_row = |row: &super::tables::Row| {
            let taken = tables.flows(&row.inputs).iter().map(|flow| (flow.place, flow.weight.wrapping_neg()));
            let given = tables.flows(&row.outputs).iter().map(|flow| (flow.place, flow.weight));
            let mut sums = BTreeMap::<u32, u64>::new();
            for (place, amount) in taken.chain(given) {
                let sum = sums.entry(place).or_default();
                *sum = sum.wrapping_add(amount);
            }
            sums.into_iter()
                .filter(|&(_, amount)| amount != 0)
                .map(|(place, amount)| Change { place, amount })
                .collect()
        };
        Self(tables.rows.iter().map(of_row).collect())
    }

    /// Fires an enabled transition. The error is a place that would hold too many tokens.
    #[inline(never)]
    pub(super) fn apply(
        &self,
        transition: u32,
        tables: &Tables,
        tokens: &mut [u64],
        statuses: &mut [Status],
        race: &mut Race,
    ) -> Result<(), u32> {
        let mut rates = race.rates();
        for &Change { place, amount } in &self.0[transition as usize] {
            let before = tokens[place as usize];
            let after =
                Some(before.wrapping_add(amount)).filter(|&after| after <= MAX_TOKENS).ok_or(place)?;
            tokens[place as usize] = after;
            for watcher in tables.watchers(place) {
                let is_met = after >= watcher.weight;
                if is_met != (before >= watcher.weight) {
                    let status = &mut statuses[watcher.transition as usize];
                    status.missing = status.missing + 2 * u32::from(is_met == watcher.inhibits) - 1;
                    rates.set(watcher.transition, select_unpredictable(status.missing == 0, status.parts, 0));
                }
            }
        }
        statuses[transition as usize].firings += 1;
        Ok(())
    }
}
