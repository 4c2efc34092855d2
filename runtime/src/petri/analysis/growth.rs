//! Proves a net unbounded, by a firing sequence that can repeat for ever and gains tokens each time.
//!
//! A sequence repeats if it ends with the domain it began with and no fewer tokens, and if each place that
//! gained was so full throughout that more tokens there start no clock and inhibit nothing.

use super::classes::Classes;
use super::search::Search;
use crate::petri::{Net, Place};

pub(super) struct Growth {
    /// For each place, the tokens from which more make no difference, even after a withdrawal.
    plenty: Vec<u64>,
    most_tokens: u128,
    /// How many more ancestors may be examined. It keeps the cost in proportion to the search.
    credit: usize,
}

/// The last `length` firings on the path to a state can repeat, and fill `place`.
pub(super) struct Pump {
    pub(super) length: usize,
    pub(super) place: Place,
}

impl Growth {
    pub(super) fn new(net: &Net, classes: &Classes) -> Self {
        let mut tested = vec![0; net.places.len()];
        let mut taken = tested.clone();
        for transition in net.transitions() {
            let info = &net[transition];
            let needs =
                info.inputs().iter().chain(info.reads()).filter(|_| classes.constrains_others(transition));
            for arc in needs.chain(info.inhibitors()) {
                tested[arc.place.index()] = arc.weight.max(tested[arc.place.index()]);
            }
            // A formula can tell any two numbers of tokens apart.
            info.formula_places().for_each(|place| tested[place.index()] = u64::MAX);
            for arc in info.inputs() {
                taken[arc.place.index()] = arc.weight.max(taken[arc.place.index()]);
            }
        }
        let plenty = |(tested, taken): (u64, u64)| if tested == 0 { 0 } else { tested.saturating_add(taken) };
        Self { plenty: tested.into_iter().zip(taken).map(plenty).collect(), most_tokens: 0, credit: 10_000 }
    }

    /// For a search that was cut. The states with the most tokens may all lie beside a sequence that repeats, but
    /// any path that is long enough contains one.
    pub(super) fn on_longest_path(search: &Search<Classes>) -> Option<(usize, Pump)> {
        let mut growth = Self::new(search.net, &search.space);
        growth.credit += search.store.len();
        let path: Vec<_> = search.ancestors(search.store.len() - 1).collect();
        path.into_iter().rev().find_map(|state| Some((state, growth.find(search, state)?)))
    }

    /// Examines only states with more tokens than any before, of which an unbounded net has no last.
    pub(super) fn find(&mut self, search: &Search<Classes>, state: usize) -> Option<Pump> {
        self.credit += 1;
        let total = search.tokens(state).into_iter().map(u128::from).sum();
        if total <= self.most_tokens {
            return None;
        }
        self.most_tokens = total;
        let end = search.space.class(search.store.get(state));
        let mut least = end.tokens.clone();
        for (index, ancestor) in search.ancestors(state).enumerate() {
            self.credit = self.credit.checked_sub(1)?;
            let start = search.space.class(search.store.get(ancestor));
            least.iter_mut().zip(&start.tokens).for_each(|(least, &tokens)| *least = tokens.min(*least));
            let mut changed = (0..least.len()).filter(|&place| start.tokens[place] != end.tokens[place]);
            let gains =
                |place: usize| start.tokens[place] < end.tokens[place] && least[place] >= self.plenty[place];
            if start.domain == end.domain && changed.clone().all(gains) {
                return changed
                    .next()
                    .map(|place| Pump { length: index + 1, place: Place::from_index(place) });
            }
        }
        None
    }
}
