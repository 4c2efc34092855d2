//! What the name of an output file says about its format.

use std::path::Path;

use crate::diagram::Diagram;

pub(crate) enum TraceKind {
    JsonLines,
    Perfetto,
    Text,
}

impl TraceKind {
    pub(crate) fn of(path: &Path) -> Result<Self, &'static str> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("jsonl" | "ndjson") => Ok(Self::JsonLines),
            Some("json") => Ok(Self::Perfetto),
            Some("txt") => Ok(Self::Text),
            _ => Err(
                "the name of a trace ends in `.jsonl` for JSON Lines, in `.json` for Perfetto, or in `.txt` for text",
            ),
        }
    }
}

pub(crate) fn check_trace(path: &Path) -> Result<(), String> {
    TraceKind::of(path).map(drop).map_err(|cause| format!("`--trace {}`: {cause}", path.display()))
}

pub(crate) fn check_report(path: &Path) -> Result<(), String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("html" | "htm") => Ok(()),
        _ => Err(format!("`--report {}`: the name of a report ends in `.html`", path.display())),
    }
}

pub(crate) fn check_diagram(path: &Path) -> Result<(), String> {
    Diagram::format_of(path).map(drop).map_err(|cause| format!("`--diagram {}`: {cause}", path.display()))
}

/// A name as one word that is safe in a file name. Other bytes are written as in a URL.
pub(crate) fn escaped(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_alphanumeric() || letter == '_' || !word.is_empty() && ".-".contains(letter) {
            word.push(letter);
        } else {
            word.extend(letter.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        }
    }
    word
}
