//! A marking, as conditions see it.

use std::cell::Cell;
use std::fmt;
use std::ops::Index;

use super::{Net, Place};

/// The tokens in each place, as `marking[place]`.
#[derive(Debug)]
pub struct Marking<'a> {
    net: &'a Net,
    tokens: &'a [u64],
    pub(super) input_read: Cell<Option<Place>>,
}

impl<'a> Marking<'a> {
    pub(super) fn new(net: &'a Net, tokens: &'a [u64]) -> Self {
        Self { net, tokens, input_read: Cell::new(None) }
    }

    /// The tokens in a place, which may be named by the enum of a [`petri_net!`](crate::petri_net).
    pub fn tokens(&self, place: impl Into<Place>) -> u64 {
        self[place.into()]
    }
}

impl Index<Place> for Marking<'_> {
    type Output = u64;

    fn index(&self, place: Place) -> &u64 {
        if self.net[place].is_input {
            self.input_read.set(Some(place));
        }
        &self.tokens[place.index()]
    }
}

/// The marked places as a sum, such as `free + 3 * done`.
impl fmt::Display for Marking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let term = |(place, &tokens): (Place, &u64)| match tokens {
            0 => None,
            1 => Some(self.net[place].to_string()),
            _ => Some(format!("{tokens} * {}", self.net[place])),
        };
        let terms: Vec<_> = self.net.places().zip(self.tokens).filter_map(term).collect();
        if terms.is_empty() { f.write_str("no tokens") } else { f.write_str(&terms.join(" + ")) }
    }
}
