//! PNML's place/transition nets, in the standard and in the dialects that tools save.

mod arcs;
mod ids;
mod read;
mod refusals;
mod timing;
mod tokens;
mod write;
mod xml;

pub(super) use read::read;
pub(super) use write::{can_loop, has_intervals, write};

/// The `tool` of the `<toolspecific>` elements that hold the [extras](super::extras).
const TOOL: &str = "Scaena";

/// The label that a node's `<name>` gives it. Most tools repeat the id there.
fn label_from<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    Some(text.trim()).filter(|text| !text.is_empty() && *text != name.trim())
}
