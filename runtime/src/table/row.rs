//! A struct as one row of a table.

use super::TableError;
use super::record::Record;
use super::sheet::{Column, Sheet};

/// A struct that is one row of a table, with a column for each field. Derive it.
///
/// Each field is a [`Value`](super::Value). A row that a model writes has no field `replication`, since the experiment
/// adds that column. See [the module](super) for an example.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row of a table",
    note = "add `#[derive(Row)]` to it"
)]
pub trait Row: Sized {
    #[doc(hidden)]
    const COLUMNS: &'static [Column];

    #[doc(hidden)]
    fn from_cells(cells: &Cells<'_>) -> Result<Self, TableError>;

    #[doc(hidden)]
    fn to_cells(&self) -> Vec<String>;
}

/// One row of a file, for a [`Row`] to read itself from.
pub struct Cells<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) record: &'a Record,
    /// Where the file has each field.
    pub(super) places: &'a [usize],
}

impl Cells<'_> {
    /// Reads the field with this index.
    pub fn get<T>(
        &self,
        field: usize,
        is_optional: bool,
        parse: fn(&str) -> Result<T, String>,
    ) -> Result<T, TableError> {
        self.sheet.read(self.record, self.places[field], |text| match text {
            "" if !is_optional => Err(String::new()),
            _ => parse(text),
        })
    }
}
