//! Place and transition invariants, by the algorithm of Farkas.

use std::collections::BTreeMap;

use super::{Analysis, AnalysisError};
use crate::petri::{ArcKind, Place, Transition};

/// The nonzero entries of a vector.
type Sparse = BTreeMap<usize, i128>;

/// A sum of places with what each transition does to it, or a sum of transitions with what it does to each place.
struct Row {
    terms: Sparse,
    effects: Sparse,
}

impl Analysis<'_> {
    /// The weighted sums of places whose tokens no firing changes. All such sums with no negative weight are made of
    /// these, and none has all the places of another. Input places are in none.
    ///
    /// ```
    /// # use scaena::petri::Net;
    /// let mut net = Net::builder("Packing");
    /// let [parts, boxes] = net.places(["parts", "boxes"]);
    /// let pack = net.transition("pack").takes(6 * parts).gives(boxes).id();
    /// let unpack = net.transition("unpack").takes(boxes).gives(6 * parts).id();
    /// let net = net.build()?;
    ///
    /// assert_eq!(net.analysis().place_invariants()?, [[(parts, 1), (boxes, 6)]]);
    /// assert_eq!(net.analysis().transition_invariants()?, [[(pack, 1), (unpack, 1)]]);
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the calculation has more sums than the [limit](Self::limit), by default 10,000 more than it starts with, or
    /// if a weight does not fit.
    pub fn place_invariants(self) -> Result<Vec<Vec<(Place, u64)>>, AnalysisError> {
        let counted = self.net.places().filter(|&place| !self.net[place].is_input).map(Place::index);
        self.invariants(counted, |place, transition| (place, transition), Place::from_index)
    }

    /// The numbers of firings that together leave the marking as it was, in the same form as the
    /// [place invariants](Self::place_invariants). Whether they can happen depends on the marking.
    ///
    /// # Errors
    ///
    /// As for the place invariants.
    pub fn transition_invariants(self) -> Result<Vec<Vec<(Transition, u64)>>, AnalysisError> {
        self.invariants(
            0..self.net.transitions.len(),
            |place, transition| (transition, place),
            Transition::from_index,
        )
    }

    /// `orient` makes a row and a column of a place and a transition.
    fn invariants<Id: Ord>(
        self,
        terms: impl Iterator<Item = usize>,
        orient: fn(usize, usize) -> (usize, usize),
        id: fn(usize) -> Id,
    ) -> Result<Vec<Vec<(Id, u64)>>, AnalysisError> {
        let mut effects: BTreeMap<_, _> = terms.map(|term| (term, Sparse::new())).collect();
        for transition in self.net.transitions() {
            for (kind, sign) in [(ArcKind::Input, -1), (ArcKind::Output, 1)] {
                for arc in self.net.counted_arcs(transition, kind) {
                    let (row, column) = orient(arc.place.index(), transition.index());
                    *effects.entry(row).or_default().entry(column).or_default() +=
                        sign * i128::from(arc.weight);
                }
            }
        }
        let row = |(term, mut effects): (usize, Sparse)| {
            effects.retain(|_, effect| *effect != 0);
            Row { terms: [(term, 1)].into(), effects }
        };
        let mut rows: Vec<_> = effects.into_iter().map(row).collect();
        let limit = self.state_limit.unwrap_or(rows.len() + 10_000);
        while let Some(column) = cheapest_column(&rows) {
            rows = without_effect(rows, column, limit)?;
        }
        let term =
            |(term, weight): (usize, i128)| Ok((id(term), weight.try_into().map_err(|_| too_heavy())?));
        let mut found: Vec<Vec<_>> = rows
            .into_iter()
            .map(|row| row.terms.into_iter().map(term).collect())
            .collect::<Result<_, AnalysisError>>()?;
        found.sort_unstable();
        Ok(found)
    }
}

fn too_heavy() -> AnalysisError {
    AnalysisError::Unsolved { reason: "an invariant has a weight of more than 64 bits".into() }
}

/// The column whose elimination can add the fewest rows.
fn cheapest_column(rows: &[Row]) -> Option<usize> {
    let mut signs = BTreeMap::<usize, [i64; 2]>::new();
    for (&column, &effect) in rows.iter().flat_map(|row| &row.effects) {
        signs.entry(column).or_default()[usize::from(effect > 0)] += 1;
    }
    signs
        .into_iter()
        .min_by_key(|(_, [falls, rises])| falls * rises - falls - rises)
        .map(|(column, _)| column)
}

/// The least sums of these rows that have no effect on a column.
fn without_effect(rows: Vec<Row>, column: usize, limit: usize) -> Result<Vec<Row>, AnalysisError> {
    // A term sets one bit, so most rows are seen not to lie within a pair by one test.
    let summaries: Vec<u128> =
        rows.iter().map(|row| row.terms.keys().fold(0, |bits, term| bits | 1 << (term % 128))).collect();
    let with_sign = |sign: i128| {
        Vec::from_iter(
            (0..rows.len()).filter(|&at| rows[at].effects.get(&column).is_some_and(|it| it.signum() == sign)),
        )
    };
    let (rising, falling, mut made) = (with_sign(1), with_sign(-1), Vec::new());
    let kept = rows.len() - rising.len() - falling.len();
    for (&a, &b) in rising.iter().flat_map(|a| falling.iter().map(move |b| (a, b))) {
        let lies_within = |other: usize| {
            summaries[other] & !(summaries[a] | summaries[b]) == 0
                && other != a
                && other != b
                && rows[other]
                    .terms
                    .keys()
                    .all(|term| rows[a].terms.contains_key(term) || rows[b].terms.contains_key(term))
        };
        if !(0..rows.len()).any(lies_within) {
            made.push(cancel(&rows[a], &rows[b], column).ok_or_else(too_heavy)?);
        }
        if kept + made.len() > limit {
            let reason = format!(
                "stopped at the limit of {limit} sums: the net has very many invariants, or needs a higher limit"
            );
            return Err(AnalysisError::Unsolved { reason });
        }
    }
    Ok(rows.into_iter().filter(|row| !row.effects.contains_key(&column)).chain(made).collect())
}

/// The sum of multiples of two rows in which their effects on a column cancel, in lowest terms. `None` on overflow.
fn cancel(a: &Row, b: &Row, column: usize) -> Option<Row> {
    let factors = [b.effects[&column].checked_abs()?, a.effects[&column].checked_abs()?];
    let sum = |parts: [&Sparse; 2]| {
        let mut sum = Sparse::new();
        for (part, factor) in parts.into_iter().zip(factors) {
            for (&at, value) in part {
                let entry = sum.entry(at).or_default();
                *entry = entry.checked_add(value.checked_mul(factor)?)?;
            }
        }
        sum.retain(|_, value| *value != 0);
        Some(sum)
    };
    let mut row = Row { terms: sum([&a.terms, &b.terms])?, effects: sum([&a.effects, &b.effects])? };
    let divisor = row.terms.values().fold(0, |divisor, &weight| common_divisor(divisor, weight));
    row.terms.values_mut().chain(row.effects.values_mut()).for_each(|value| *value /= divisor);
    Some(row)
}

fn common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
