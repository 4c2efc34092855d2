//! The actions that wait for a unit.

use std::collections::{BTreeMap, BTreeSet};

/// An action's place in order of urgency: the least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    rank: i64,
    /// The number of its ticket, which follows the order of submission.
    pub(super) number: u64,
}

impl Place {
    pub(super) fn new(urgency: f64, number: u64) -> Self {
        // These are the bits that `f64::total_cmp` compares. Adding zero turns -0 into 0.
        let bits = (urgency + 0.0).to_bits() as i64;
        Self { rank: !(bits ^ (((bits >> 63) as u64) >> 1) as i64), number }
    }
}

/// An action that requires certain units waits at each of them, so that a free unit never searches the queue.
#[derive(Default)]
pub(super) struct Line {
    pub(super) for_any: BTreeSet<Place>,
    pub(super) by_unit: BTreeMap<usize, BTreeSet<Place>>,
    len: usize,
}

impl Line {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn join(&mut self, place: Place, required: &[usize]) {
        self.len += 1;
        if required.is_empty() {
            self.for_any.insert(place);
        }
        for &unit in required {
            self.by_unit.entry(unit).or_default().insert(place);
        }
    }

    pub(super) fn leave(&mut self, place: Place, required: &[usize]) {
        self.len -= 1;
        self.for_any.remove(&place);
        for unit in required {
            if self.by_unit.get_mut(unit).is_some_and(|waiting| waiting.remove(&place) && waiting.is_empty())
            {
                self.by_unit.remove(unit);
            }
        }
    }

    /// The first in line at each unit that some action requires.
    pub(super) fn heads(&self) -> impl Iterator<Item = (Place, usize)> {
        self.by_unit.iter().filter_map(|(&unit, waiting)| Some((*waiting.first()?, unit)))
    }
}
