//! Where an item of a net starts, so that reading can go on there after a mistake.

use proc_macro2::{Delimiter, TokenTree};

use crate::cursor::Cursor;

pub(super) const KEYWORDS: [&str; 3] = ["places", "invariant", "assert"];

pub(super) fn is_at_transition(input: &mut Cursor) -> bool {
    let start = input.at;
    let is_there = input.word().is_some() && input.is_at(":") && !input.is_at("::");
    input.at = start;
    is_there
}

/// A `#` before a word marks a place.
fn is_at_attribute(input: &mut Cursor) -> bool {
    let start = input.at;
    let is_there = input.eat("#") && input.word().is_none();
    input.at = start;
    is_there
}

pub(super) fn starts_item(input: &mut Cursor) -> bool {
    input.is_empty()
        || is_at_attribute(input)
        || is_at_transition(input)
        || input.peek_word().is_some_and(|word| KEYWORDS.contains(&&*word))
}

/// Goes past the next `;` or `{ }` that an item follows.
pub(super) fn skip_item(input: &mut Cursor) {
    while !input.is_empty() {
        let ends = input.is_at(";")
            || matches!(input.peek(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace);
        input.at += 1;
        if ends && starts_item(input) {
            return;
        }
    }
}
