//! Firing sequences that show something.

use std::collections::BTreeSet;
use std::fmt;

use crate::petri::{Marking, Net, Timing, Transition};

/// A firing sequence from the initial marking that shows something. It displays as numbered steps.
#[derive(Clone, PartialEq, Eq)]
pub struct Witness {
    sequence: Vec<Transition>,
    tokens: Vec<u64>,
    text: String,
    pub(super) late: Option<Late>,
}

/// A wait that began after so many firings, and outlasts its bound after the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Late {
    pub(super) start: usize,
    /// As the bits of an `f64`, so that a witness is `Eq`.
    pub(super) bound: u64,
    /// So many of the last firings must be repeated so many times for that.
    pub(super) repeated: usize,
    pub(super) times: usize,
}

impl Witness {
    pub(super) fn new(net: &Net, finding: String, sequence: Vec<Transition>, tokens: Vec<u64>) -> Self {
        let mut text = finding;
        let guarded: BTreeSet<_> = sequence.iter().filter(|&&fired| net[fired].has_hidden_guard()).collect();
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
                (info.has_hidden_guard(), ", if its guard is true"),
                (info.is_triggered, ", on its message"),
                (info.timing == Timing::After, ", if its delay ends here"),
            ];
            text.extend(assumptions.into_iter().filter_map(|(applies, words)| applies.then_some(words)));
        }
        text += &format!("\n  marking: {}", Marking::new(net, &tokens));
        Self { sequence, tokens, text, late: None }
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
