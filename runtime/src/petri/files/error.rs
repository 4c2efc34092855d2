//! What is wrong with a file, and where.

use std::path::{Path, PathBuf};
use std::{error, fmt};

/// Why a net could not be read or written.
#[derive(Clone, PartialEq, Eq)]
pub struct FileError {
    path: Option<PathBuf>,
    position: Option<(usize, usize)>,
    message: String,
}

impl FileError {
    /// The line and the column in characters, both from 1. Every fault in a file's content has them.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.position
    }

    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { path: None, position: None, message: message.into() }
    }

    pub(super) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some((line, column)) = self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

/// As `Display`, since this is what a `main` that returns the error prints.
impl fmt::Debug for FileError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl error::Error for FileError {}

/// A mistake at a byte of the text. Lines are counted only once there is one to report.
pub(super) struct Fault {
    offset: usize,
    message: String,
}

impl Fault {
    pub(super) fn new(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }

    pub(super) fn locate(self, text: &str) -> FileError {
        let before = &text[..self.offset];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let position = (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1);
        FileError { position: Some(position), ..FileError::new(self.message) }
    }
}

/// The file's own text as it goes into a message: in backticks, short, and safe for a terminal.
pub(super) fn quote(text: &str) -> String {
    let mut characters = text.chars();
    let show = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() };
    let start: String = characters.by_ref().take(60).map(show).collect();
    format!("`{start}{}`", if characters.next().is_some() { "..." } else { "" })
}
