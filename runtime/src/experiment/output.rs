//! Writing CSV in which text stays text.

use std::fs::{self, OpenOptions};
use std::io::ErrorKind;
use std::path::Path;

use super::ExperimentError;
use crate::table::Value;

/// A figure that is not defined is an empty cell.
pub(super) fn number(value: f64) -> String {
    if value.is_nan() { String::new() } else { value.to_text() }
}

/// One row, with its line end.
pub(super) fn line(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut line = prefix(cells);
    line.pop();
    line + "\n"
}

/// The first cells of a row, each with its comma. Rows of one point share them.
pub(super) fn prefix(cells: impl IntoIterator<Item = impl AsRef<str>>) -> String {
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

/// Finds out whether a file can be written, and leaves it as it is.
pub(super) fn check_writable(path: &Path) -> Result<(), ExperimentError> {
    let checked = match fs::metadata(path) {
        // Opening and closing a pipe would end it for its reader.
        Ok(found) if !found.is_file() && !found.is_dir() => Ok(()),
        Err(error) if error.kind() == ErrorKind::NotFound && !path.is_symlink() => {
            fs::File::create_new(path).map(drop).and_then(|()| fs::remove_file(path))
        }
        _ => OpenOptions::new().append(true).create(true).open(path).map(drop),
    };
    checked.map_err(|cause| ExperimentError::cannot_write(path, cause).before_the_run())
}
