//! Markings as conditions see them, and the firing sequences that reach them.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fmt;
use std::ops::Index;

use crate::petri::{Net, Place, Timing, Transition};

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

/// A firing sequence from the initial marking that shows something. It displays as numbered steps.
#[derive(Clone, PartialEq, Eq)]
pub struct Witness {
    sequence: Vec<Transition>,
    tokens: Vec<u64>,
    text: String,
}

impl Witness {
    pub(super) fn new(net: &Net, finding: String, sequence: Vec<Transition>, tokens: Vec<u64>) -> Self {
        let mut text = finding;
        let guarded: BTreeSet<_> = sequence.iter().filter(|&&fired| net[fired].is_guarded).collect();
        match Vec::from_iter(guarded.into_iter().map(|&fired| net[fired].name())).as_slice() {
            [] => {}
            [name] => text += &format!(", assuming that the guard of `{name}` allows it"),
            names => text += &format!(", assuming that the guards of `{}` allow it", names.join("`, `")),
        }
        if sequence.is_empty() {
            text += "\n  at the start";
        }
        for (index, &transition) in sequence.iter().enumerate() {
            let info = &net[transition];
            text += &format!("\n{:>3}. {}", index + 1, info);
            let assumptions = [
                (info.is_guarded, ", if its guard is true"),
                (info.is_triggered, ", on its message"),
                (info.timing == Timing::After, ", if its delay ends here"),
            ];
            text.extend(assumptions.into_iter().filter_map(|(applies, words)| applies.then_some(words)));
        }
        text += &format!("\n  marking: {}", Marking::new(net, &tokens));
        Self { sequence, tokens, text }
    }

    /// The transitions, in the order they fire.
    pub fn sequence(&self) -> &[Transition] {
        &self.sequence
    }

    /// The marking at the end, in the order of the places.
    pub fn tokens(&self) -> &[u64] {
        &self.tokens
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
