//! Finds the header and the rows in the text of a table.

use std::borrow::Cow;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord};

use super::number::Marks;
use super::value::{folded, one_of, quoted};
use super::{TableError, decode, write};

/// Of those that split the header alike, the last is taken. So one column may have decimal commas.
const SEPARATORS: [u8; 4] = [b'|', b'\t', b',', b';'];
const HEADER_WITHIN: usize = 100;

/// A column that the reader of a table knows.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    /// The name in the header.
    pub name: &'static str,
    /// Whether its cells may have a decimal comma.
    pub is_number: bool,
}

/// A table whose header has been found.
pub(crate) struct Sheet {
    file: String,
    text: String,
    separator: u8,
    header: Record,
    /// What each cell of the header names, as an index into `columns`.
    named: Vec<Option<usize>>,
    columns: Vec<Column>,
    marks: Marks,
}

/// A row that is not blank.
pub(crate) struct Record {
    line: usize,
    cells: StringRecord,
    has_open_quote: bool,
}

impl Record {
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    fn cell(&self, index: usize) -> Option<&str> {
        let raw = self.cells.get(index)?;
        let cell = raw.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{200b}');
        // To the CSV reader, quotes that follow a space are part of the text.
        let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Some(inside.filter(|_| raw.starts_with(' ')).unwrap_or(cell))
    }

    fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.cells.len()).filter_map(|at| Some((at, self.cell(at).filter(|cell| !cell.is_empty())?)))
    }
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = Record> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut start, mut line) = (0, 1);
    let all = std::iter::from_fn(move || {
        let mut cells = StringRecord::new();
        // Neither reading from memory nor splitting UTF-8 at ASCII can fail.
        reader.read_record(&mut cells).ok().filter(|&found| found)?;
        let end = reader.position().byte() as usize;
        let raw = &text[std::mem::replace(&mut start, end)..end];
        let first = line + raw.len() - raw.trim_start_matches('\n').len();
        line += raw.matches('\n').count();
        let has_open_quote = cells.as_slice().contains('\n') && raw.matches('"').count() % 2 == 1;
        Some(Record { line: first, cells, has_open_quote })
    });
    all.filter(|record| record.filled().next().is_some())
}

/// Which column each cell would name, if the record were the header.
fn named(record: &Record, columns: &[Column]) -> Vec<Option<usize>> {
    let names: Vec<_> = columns.iter().map(|column| folded(column.name)).collect();
    let find = |cell: &str| {
        let (exact, cell) = (columns.iter().position(|column| column.name == cell), folded(cell));
        exact.or_else(|| names.iter().position(|name| *name == cell))
    };
    (0..record.cells.len()).map(|at| find(record.cell(at)?)).collect()
}

/// The first of the rows that name the most columns, with how many that is.
fn likeliest_header(text: &str, separator: u8, columns: &[Column]) -> Option<(usize, Record)> {
    let scored = records(text, separator).take(HEADER_WITHIN).map(|record| {
        let named = named(&record, columns);
        ((0..columns.len()).filter(|&column| named.contains(&Some(column))).count(), record)
    });
    scored.min_by_key(|(score, _)| std::cmp::Reverse(*score))
}

impl Sheet {
    pub(crate) fn open(path: &Path, columns: Vec<Column>) -> Result<Self, TableError> {
        let file = path.display().to_string();
        let bytes = decode::bytes_of(path)
            .map_err(|cause| TableError::new(&file, format!("cannot read it: {cause}")))?;
        Self::new(file, &bytes, columns)
    }

    pub(crate) fn new(file: String, bytes: &[u8], columns: Vec<Column>) -> Result<Self, TableError> {
        // The last line end shows a quote that is left open.
        let text = decode::text(bytes).map_err(|cause| TableError::new(&file, cause))? + "\n";
        let (separator, (_, header)) = SEPARATORS
            .into_iter()
            .filter_map(|separator| Some((separator, likeliest_header(&text, separator, &columns)?)))
            .max_by_key(|(_, (score, header))| (*score, header.cells.len()))
            .ok_or_else(|| TableError::new(&file, "it is empty"))?;
        let named = named(&header, &columns);
        let mut sheet = Self { file, text, separator, header, named, columns, marks: Marks::default() };
        sheet.check_header()?;
        sheet.marks = sheet.marks_in_use();
        Ok(sheet)
    }

    fn check_header(&self) -> Result<(), TableError> {
        self.check_quotes(&self.header)?;
        for (at, &column) in self.named.iter().enumerate() {
            if let Some(first) = column.and_then(|column| self.place_of(column)).filter(|&first| first < at) {
                return Err(self.error_in(
                    &self.header,
                    at,
                    format!("column {} has this name too", first + 1),
                ));
            }
        }
        Ok(())
    }

    fn marks_in_use(&self) -> Marks {
        let mut marks = Marks::default();
        for record in self.rows().flatten() {
            let numbers =
                record.filled().filter(|&(at, _)| self.column_at(at).is_some_and(|one| one.is_number));
            numbers.for_each(|(_, cell)| marks.learn(cell));
        }
        marks
    }

    pub(crate) fn file(&self) -> &str {
        &self.file
    }

    pub(crate) fn header(&self) -> &Record {
        &self.header
    }

    /// Where the file has one of the known columns.
    pub(crate) fn place_of(&self, column: usize) -> Option<usize> {
        self.named.iter().position(|&named| named == Some(column))
    }

    fn column_at(&self, place: usize) -> Option<Column> {
        Some(self.columns[(*self.named.get(place)?)?])
    }

    /// The cells of the header that name no known column, with their places.
    pub(crate) fn unknown_headings(&self) -> impl Iterator<Item = (usize, &str)> {
        self.header.filled().filter(|&(at, _)| self.named[at].is_none())
    }

    /// The error for a file in which no row names a known column.
    pub(crate) fn no_header(&self) -> TableError {
        let names: Vec<_> = self.columns.iter().map(|column| column.name).collect();
        let cause = format!("there is no header: none of the first rows names {}", one_of(&names));
        TableError::new(&self.file, cause)
    }

    /// The rows below the header.
    pub(crate) fn rows(&self) -> impl Iterator<Item = Result<Record, TableError>> {
        records(&self.text, self.separator)
            .filter(|record| record.line > self.header.line && !record.filled().eq(self.header.filled()))
            .map(|record| {
                self.check_quotes(&record).and_then(|()| self.check_width(&record)).map(|()| record)
            })
    }

    fn check_quotes(&self, record: &Record) -> Result<(), TableError> {
        match record.cells.iter().position(|cell| record.has_open_quote && cell.contains('\n')) {
            Some(at) => Err(self.error_in(record, at, "a double quote is not closed")),
            None => Ok(()),
        }
    }

    /// A cell too many means that one was split, so that those before it may be wrong too.
    fn check_width(&self, record: &Record) -> Result<(), TableError> {
        let width = self.header.filled().last().map_or(0, |(at, _)| at + 1);
        record.filled().find(|&(at, _)| at >= width).map_or(Ok(()), |(at, cell)| {
            let separator = quoted(&char::from(self.separator).to_string());
            let cause = format!(
                "{} has no heading; name the column, or put double quotes around a cell that holds {separator}",
                quoted(cell)
            );
            Err(self.error_in(record, at, cause))
        })
    }

    /// Reads the cell at a place. One that the row stops short of is empty.
    pub(crate) fn read<T>(
        &self,
        record: &Record,
        place: usize,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<T, TableError> {
        let cell = record.cell(place).unwrap_or_default();
        let text = match self.column_at(place) {
            Some(column) if column.is_number => self.marks.plain(cell, self.separator),
            _ => Ok(Cow::from(write::unguarded(cell))),
        };
        text.and_then(|text| parse(&text)).map_err(|cause| {
            let cause = match record.cell(place) {
                None => "the row ends before this column",
                Some("") => "the cell is empty",
                Some(_) => &cause,
            };
            self.error_in(record, place, cause)
        })
    }

    pub(crate) fn error_in(
        &self,
        record: &Record,
        place: usize,
        cause: impl std::fmt::Display,
    ) -> TableError {
        let name = self.column_at(place).map(|column| column.name);
        TableError::new(&self.file, cause).on_line(record.line).in_column(place, name)
    }
}
