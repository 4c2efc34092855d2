//! A table with headings on both sides.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::number::{Marks, is_number};
use super::record::{Record, records};
use super::sheet::{HEADER_WITHIN, SEPARATORS};
use super::value::{folded, quoted};
use super::{TableError, Value, decode, write};
use crate::suggest::did_you_mean;

/// A value for each pair of a row's and a column's heading, such as the time to set up from one family to another.
///
/// It reads the same files as [`read`](super::read). The corner may hold anything, and a cell may be empty if `T` is an `Option`.
/// A last row or column of numbers that is headed `Total` is left out.
///
/// ```
/// use scaena::table::Matrix;
///
/// let setups = Matrix::<f64>::parse("setups.csv", "from;red;blue\nred;0;2,5\nblue;4;0")?;
/// assert_eq!(setups.get("red", "blue")?, &2.5);
/// # Ok::<(), scaena::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix<T> {
    file: String,
    rows: Headings,
    columns: Headings,
    cells: Vec<T>,
}

#[derive(Clone, Debug, Default)]
struct Headings {
    names: Vec<String>,
    indices: HashMap<String, usize>,
}

impl Headings {
    fn add(&mut self, name: &str) -> Result<(), String> {
        let name = write::unguarded(name);
        if name.is_empty() {
            return Err("the heading is missing".into());
        }
        self.names.push(name.to_owned());
        let earlier = self.indices.insert(name.to_owned(), self.names.len() - 1);
        earlier.map_or(Ok(()), |_| Err(format!("the heading {} comes twice", quoted(name))))
    }

    fn find(&self, name: &str, side: &str) -> Result<usize, String> {
        let alike =
            || Vec::from_iter((0..self.names.len()).filter(|&at| folded(&self.names[at]) == folded(name)));
        let found = self
            .indices
            .get(name)
            .copied()
            .or_else(|| <[usize; 1]>::try_from(alike()).ok().map(|[only]| only));
        found.ok_or_else(|| {
            format!(
                "it has no {side} {}{}",
                quoted(name),
                did_you_mean(name, self.names.iter().map(String::as_str))
            )
        })
    }
}

/// One more than the place of a row's last cell that is filled.
fn width(record: &Record) -> usize {
    record.filled().last().map_or(0, |(at, _)| at + 1)
}

/// How many of the first rows have the most usual width, and that width.
fn usual_width(text: &str, separator: u8) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    records(text, separator)
        .take(HEADER_WITHIN)
        .for_each(|record| *counts.entry(width(&record)).or_insert(0) += 1);
    counts.into_iter().filter(|&(width, _)| width > 1).map(|(width, count)| (count, width)).max()
}

impl<T: Value> Matrix<T> {
    /// Reads a CSV file.
    ///
    /// # Errors
    /// If the file cannot be read, a heading is missing or repeated, or a cell does not fit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, TableError> {
        let file = path.as_ref().display().to_string();
        let bytes = decode::bytes_of(path.as_ref())
            .map_err(|cause| TableError::new(&file, format!("cannot read it: {cause}")))?;
        Self::parse(&file, bytes)
    }

    /// Reads one from memory. Errors call it `name`.
    ///
    /// # Errors
    /// If a heading is missing or repeated, or a cell does not fit.
    pub fn parse(name: &str, contents: impl AsRef<[u8]>) -> Result<Self, TableError> {
        let text = decode::text(contents.as_ref()).map_err(|cause| TableError::new(name, cause))? + "\n";
        let error = |record: &Record, at, cause: String| {
            TableError::new(name, cause).on_line(record.line()).in_column(at, None)
        };
        let shapes =
            SEPARATORS.into_iter().filter_map(|separator| Some((separator, usual_width(&text, separator)?)));
        let no_header = || TableError::new(name, "there is no row of headings");
        let (separator, (_, usual)) = shapes.max_by_key(|shape| shape.1.0).ok_or_else(no_header)?;
        let mut all = records(&text, separator).skip_while(|record| width(record) < usual);
        let header = all.next().ok_or_else(no_header)?;
        // Headings that are fewer than the cells below them must not pass for a title.
        let above = records(&text, separator).take_while(|record| width(record) < usual).last();
        let has_values = header.filled().skip(1).all(|(_, cell)| is_number(cell));
        if let Some(above) =
            above.filter(|above| above.filled().count() > 1 && (has_values || width(above) + 1 == usual))
        {
            let cause = format!(
                "this row has {usual} cells, and the headings above it {}; give each column a heading, also the first, and put a decimal comma in double quotes",
                width(&above)
            );
            return Err(TableError::new(name, cause).on_line(header.line()));
        }
        let mut body: Vec<_> = all.filter(|record| !record.filled().eq(header.filled())).collect();
        if body.is_empty() {
            return Err(TableError::new(name, "there is no row below the headings"));
        }
        let (rows_above, end) = (body.len() - 1, width(&header));
        let is_total = |cell: &str| T::IS_NUMBER && folded(cell).trim_end_matches(':') == "total";
        body.pop_if(|last| rows_above > 1 && last.filled().next().is_some_and(|(_, cell)| is_total(cell)));
        // A table that does not start in the first column has empty ones before its rows' headings.
        let first = body.iter().filter_map(|record| Some(record.filled().next()?.0)).min().unwrap_or(0);
        let has_totals = end > first + 3 && header.cell(end - 1).is_some_and(is_total);
        let places = first + 1..end - usize::from(has_totals);

        let (mut rows, mut columns, mut cells, mut marks) =
            (Headings::default(), Headings::default(), Vec::new(), Marks::default());
        places.clone().try_for_each(|at| {
            columns.add(header.cell(at).unwrap_or_default()).map_err(|cause| error(&header, at, cause))
        })?;
        body.iter()
            .flat_map(Record::filled)
            .filter(|(at, _)| places.contains(at))
            .for_each(|(_, cell)| marks.learn(cell));
        for record in &body {
            if record.has_open_quote(separator) {
                return Err(error(record, first, "a double quote is not closed".into()));
            } else if width(record) > end {
                return Err(error(record, width(record) - 1, "the column has no heading".into()));
            }
            rows.add(record.cell(first).unwrap_or_default()).map_err(|cause| error(record, first, cause))?;
            for at in places.clone() {
                let value = match record.cell(at).unwrap_or_default() {
                    "-" | "\u{2013}" if T::IS_NUMBER && T::IS_OPTIONAL => T::from_text(""),
                    "" | "-" | "\u{2013}" if T::MAY_BE_NUMBER && !T::IS_OPTIONAL => {
                        Err("the cell has no value; write one, or read a matrix of `Option`s".into())
                    }
                    "" if !T::IS_OPTIONAL => Err("the cell is empty".into()),
                    cell if T::MAY_BE_NUMBER => {
                        marks.plain(cell, separator).and_then(|text| T::from_text(&text))
                    }
                    cell => T::from_text(write::unguarded(cell)),
                };
                cells.push(value.map_err(|cause| error(record, at, cause))?);
            }
        }
        Ok(Self { file: name.to_owned(), rows, columns, cells })
    }
}

impl<T> Matrix<T> {
    /// The cell in a row and a column. Letter case, spaces, hyphens and underscores matter only where two headings differ in no more.
    ///
    /// # Errors
    /// If it has no such row or column.
    pub fn get(&self, row: &str, column: &str) -> Result<&T, TableError> {
        let index = || {
            Ok::<_, String>(
                self.rows.find(row, "row")? * self.columns.names.len()
                    + self.columns.find(column, "column")?,
            )
        };
        index().map(|index| &self.cells[index]).map_err(|cause| TableError::new(&self.file, cause))
    }

    /// The headings of its rows.
    pub fn rows(&self) -> &[String] {
        &self.rows.names
    }

    /// The headings of its columns.
    pub fn columns(&self) -> &[String] {
        &self.columns.names
    }
}
