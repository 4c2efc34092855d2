//! The figures of a solved net.

use std::fmt;
use std::sync::Arc;

use super::chain::Chain;
use super::matrix::Solved;
use crate::petri::analysis::search::Steps;
use crate::petri::{Marking, Place, Transition};

/// The probability of each marking, in the steady state or at a time. It displays as a table of its figures.
///
/// As with a [`Net`](crate::petri::Net), a place or transition of another net means another here, or panics.
pub struct Solution<'net> {
    chain: Arc<Chain<'net>>,
    solved: Solved,
    tokens: Vec<f64>,
    rates: Vec<f64>,
}

impl<'net> Solution<'net> {
    pub(super) fn new(chain: Arc<Chain<'net>>, solved: Solved) -> Self {
        let (search, mut steps) = (&chain.search, Steps::new(usize::MAX));
        let (mut tokens, mut rates) =
            (vec![0.0; search.net.places.len()], vec![0.0; search.net.transitions.len()]);
        let visit = |state: usize, marking: &Marking| {
            let value = solved.values[state];
            if !chain.is_vanishing[state] {
                search.net.places().for_each(|place| tokens[place.index()] += value * marking[place] as f64);
            }
            search.revisit(state, &mut steps);
            for &transition in steps.transitions() {
                rates[transition.index()] +=
                    value * search.rate(state, transition).expect("the chain was built of it");
            }
        };
        chain
            .map_markings((0..solved.values.len()).filter(|&state| solved.values[state] > 0.0), visit)
            .for_each(drop);
        Self { chain, solved, tokens, rates }
    }

    /// The mean number of tokens in a place.
    pub fn tokens(&self, place: impl Into<Place>) -> f64 {
        self.tokens[place.into().index()]
    }

    /// The mean number of a transition's firings in a unit of time.
    pub fn rate(&self, transition: impl Into<Transition>) -> f64 {
        self.rates[transition.into().index()]
    }

    /// The mean of a function of the marking. That of a condition is its probability.
    pub fn mean<Value: Into<f64>>(&self, mut function: impl FnMut(&Marking) -> Value) -> f64 {
        let values = &self.solved.values;
        let states =
            (0..values.len()).filter(|&state| values[state] > 0.0 && !self.chain.is_vanishing[state]);
        self.chain.map_markings(states, |state, marking| values[state] * function(marking).into()).sum()
    }

    /// Each `tokens.PLACE`, and then each `rate.TRANSITION`, with its value.
    pub fn figures(&self) -> impl Iterator<Item = (String, f64)> {
        let net = self.chain.search.net;
        let tokens =
            net.places().map(move |place| (format!("tokens.{}", net[place].name), self.tokens(place)));
        tokens.chain(net.transitions().map(move |it| (format!("rate.{}", net[it].name), self.rate(it))))
    }

    /// How nearly it meets its equations. In the steady state it is the share of all flow between markings that is out
    /// of balance, and at a time the probability that rounding has lost or gained.
    pub fn residual(&self) -> f64 {
        self.solved.residual
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.figures().map(|(name, _)| name.chars().count()).fold("residual".len(), usize::max);
        for (name, value) in self.figures() {
            match value.log10().floor() {
                digits @ -4.0..=7.0 => writeln!(f, "{name:<width$}  {value:.*}", (7.0 - digits) as usize),
                _ if value == 0.0 => writeln!(f, "{name:<width$}  0"),
                _ => writeln!(f, "{name:<width$}  {value:.7e}"),
            }?;
        }
        write!(f, "{:<width$}  {:.0e}", "residual", self.residual())
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.figures()).finish()
    }
}
