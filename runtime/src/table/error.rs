//! What is wrong with a table, and where.

use std::fmt;

/// What is wrong with a table. It prints as ``roads.csv, line 5, column 3 (`distance`): the cause``.
#[derive(Clone, PartialEq, Eq)]
pub struct TableError {
    file: String,
    line: Option<usize>,
    column: Option<(usize, Option<&'static str>)>,
    cause: String,
}

impl TableError {
    pub(crate) fn new(file: &str, cause: impl fmt::Display) -> Self {
        Self { file: file.to_owned(), line: None, column: None, cause: cause.to_string() }
    }

    pub(crate) fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// `index` counts from 0.
    pub(crate) fn in_column(self, index: usize, name: Option<&'static str>) -> Self {
        Self { column: Some((index + 1, name)), ..self }
    }

    /// The path of the file, or the name that the table was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line on which the row begins, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The place of the cell in its row, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.column.map(|(number, _)| number)
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line.iter().try_for_each(|line| write!(f, ", line {line}"))?;
        match self.column {
            Some((number, Some(name))) => write!(f, ", column {number} (`{name}`)")?,
            Some((number, None)) => write!(f, ", column {number}")?,
            None => {}
        }
        write!(f, ": {}", self.cause)
    }
}

/// The same text as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for TableError {}
