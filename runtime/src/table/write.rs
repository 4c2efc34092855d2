//! Writing CSV in which text stays text.

use super::Value;

/// A figure that is not defined is an empty cell.
pub(crate) fn number(value: f64) -> String {
    if value.is_nan() { String::new() } else { value.to_text() }
}

/// One row, with its line end.
pub(crate) fn line(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut line = prefix(cells);
    line.pop();
    line + "\n"
}

/// The first cells of a row, each with its comma. Rows of one point share them.
pub(crate) fn prefix(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::new();
    for cell in cells {
        let cell = cell.as_ref();
        let guard = if looks_like_formula(cell) { "'" } else { "" };
        // Spreadsheets in some countries split at semicolons, and would find a formula after one.
        if cell.contains([',', ';', '\t', '"', '\n', '\r']) {
            text.extend(["\"", guard, &cell.replace('"', "\"\""), "\","]);
        } else {
            text.extend([guard, cell, ","]);
        }
    }
    text
}

/// Leading apostrophes are passed over, so that the one that guards a cell can be told from its own.
fn looks_like_formula(cell: &str) -> bool {
    cell.trim_start_matches(['\'', ' ']).starts_with(['=', '+', '-', '@', '\t', '\r'])
        && cell.parse::<f64>().is_err()
}

/// A cell without the apostrophe that [`prefix`] put before it.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}
