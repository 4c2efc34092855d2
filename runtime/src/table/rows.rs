//! The typed rows of a file.

use std::fmt;
use std::ops::Deref;
use std::path::Path;

use super::row::Cells;
use super::sheet::Sheet;
use super::value::quoted;
use super::{Row, TableError};
use crate::suggest::did_you_mean;

/// Reads a CSV file, in any of the forms that [the module](super) lists. A header alone gives no rows.
///
/// # Errors
/// If the file cannot be read, lacks a column, or has a cell that does not fit its field.
pub fn read<R: Row>(path: impl AsRef<Path>) -> Result<Rows<R>, TableError> {
    Rows::of(&Sheet::open(path.as_ref(), R::COLUMNS.to_vec())?)
}

/// Reads a table from memory, as [`read`] does from a file. Errors call it `name`.
///
/// # Errors
/// If it lacks a column, or has a cell that does not fit its field.
pub fn parse<R: Row>(name: &str, contents: impl AsRef<[u8]>) -> Result<Rows<R>, TableError> {
    Rows::of(&Sheet::new(name.to_owned(), contents.as_ref(), R::COLUMNS.to_vec())?)
}

/// The rows of a table, as a slice that remembers where in the file each of them was.
#[derive(Clone, Debug)]
pub struct Rows<R> {
    rows: Vec<R>,
    file: String,
    lines: Vec<usize>,
    /// Where the file has each field.
    places: Vec<usize>,
}

impl<R: Row> Rows<R> {
    fn of(sheet: &Sheet) -> Result<Self, TableError> {
        let place = |field| sheet.place_of(field).ok_or_else(|| Self::lacks(sheet, field));
        let places = (0..R::COLUMNS.len()).map(place).collect::<Result<Vec<_>, _>>()?;
        let (mut rows, mut lines) = (Vec::new(), Vec::new());
        for record in sheet.rows() {
            let record = record?;
            rows.push(R::from_cells(&Cells { sheet, record: &record, places: &places })?);
            lines.push(record.line());
        }
        Ok(Self { rows, file: sheet.file().to_owned(), lines, places })
    }

    fn lacks(sheet: &Sheet, field: usize) -> TableError {
        if (0..R::COLUMNS.len()).all(|field| sheet.place_of(field).is_none()) {
            return sheet.no_header();
        }
        let name = R::COLUMNS[field].name;
        match sheet.unknown_headings().find(|(_, heading)| !did_you_mean(heading, [name]).is_empty()) {
            Some((at, near)) => {
                let cause = format!("the header has no column `{name}`; is {} meant to be it?", quoted(near));
                sheet.error_in(sheet.header(), at, cause)
            }
            None => TableError::new(sheet.file(), format!("the header has no column `{name}`"))
                .on_line(sheet.header().line()),
        }
    }

    /// An error of the model's own, placed at one cell: that of the field `column` in `self[row]`. If there is
    /// no such field or row, the place leaves it out.
    pub fn refuse(&self, row: usize, column: &str, cause: impl fmt::Display) -> TableError {
        let mut error = TableError::new(&self.file, cause);
        if let Some(&line) = self.lines.get(row) {
            error = error.on_line(line);
        }
        match R::COLUMNS.iter().position(|known| known.name == column) {
            Some(field) => error.in_column(self.places[field], Some(R::COLUMNS[field].name)),
            None => error,
        }
    }

    /// Checks a rule of the model's own on every row.
    ///
    /// # Errors
    /// [`refuse`](Self::refuse) for the first row that breaks it.
    pub fn require(
        &self,
        column: &str,
        cause: impl fmt::Display,
        mut holds: impl FnMut(&R) -> bool,
    ) -> Result<(), TableError> {
        self.rows
            .iter()
            .position(|row| !holds(row))
            .map_or(Ok(()), |row| Err(self.refuse(row, column, cause)))
    }

    /// The rows alone.
    pub fn into_vec(self) -> Vec<R> {
        self.rows
    }
}

impl<R> Deref for Rows<R> {
    type Target = [R];

    fn deref(&self) -> &[R] {
        &self.rows
    }
}

impl<R> IntoIterator for Rows<R> {
    type Item = R;
    type IntoIter = std::vec::IntoIter<R>;

    fn into_iter(self) -> Self::IntoIter {
        self.rows.into_iter()
    }
}

impl<'a, R> IntoIterator for &'a Rows<R> {
    type Item = &'a R;
    type IntoIter = std::slice::Iter<'a, R>;

    fn into_iter(self) -> Self::IntoIter {
        self.rows.iter()
    }
}
