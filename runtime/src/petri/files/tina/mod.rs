//! TINA's `.net` format.

mod read;
mod scan;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// Starts a comment that holds one of Scaena's [extras](super::extras), and is followed by their version.
const EXTRA: &str = "#scaena ";

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "pr", "nt", "lb"];

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}
