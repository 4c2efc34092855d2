//! Finds the header and the rows in the text of a table.

use std::borrow::Cow;
use std::path::Path;

use super::number::{Marks, is_number};
use super::record::{Record, records};
use super::value::{folded, one_of, quoted};
use super::{TableError, decode, write};

/// Of those that split the header alike, the last is taken. So one column may have decimal commas.
pub(super) const SEPARATORS: [u8; 4] = [b'|', b'\t', b',', b';'];
pub(super) const HEADER_WITHIN: usize = 100;
const TOTALS: [&str; 5] = ["total", "totals", "grandtotal", "sum", "sums"];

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
    /// The line of a last row that only sums up the others.
    totals: Option<usize>,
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

/// Whether the first cell that a row fills is a word such as `Total`.
pub(crate) fn says_total(record: &Record) -> bool {
    record.filled().next().is_some_and(|(_, cell)| TOTALS.contains(&folded(cell).trim_end_matches(':')))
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
        let mut sheet =
            Self { file, text, separator, header, named, columns, marks: Marks::default(), totals: None };
        sheet.check_header()?;
        sheet.check_titles()?;
        sheet.marks = sheet.marks_in_use();
        sheet.totals = sheet.find_totals();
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

    /// What lies above the header is skipped, so it must not be a table itself.
    fn check_titles(&self) -> Result<(), TableError> {
        let above: Vec<_> =
            records(&self.text, self.separator).take_while(|it| it.line < self.header.line).collect();
        for pair in above.windows(2) {
            let named = named(&pair[0], &self.columns);
            let numbers = || {
                (0..named.len()).filter(|&at| named[at].is_some_and(|column| self.columns[column].is_number))
            };
            let is_header = numbers().next().is_some() || pair[0].filled().all(|(at, _)| named[at].is_some());
            let is_value = |at| pair[1].cell(at).is_some_and(|cell| is_number(cell) || cell == "unlimited");
            if is_header
                && pair[1].filled().last().map(|last| last.0) <= pair[0].filled().last().map(|last| last.0)
                && numbers().all(is_value)
            {
                return Err(self.second_table(pair[0].line, self.header.line));
            }
        }
        Ok(())
    }

    fn second_table(&self, first: usize, second: usize) -> TableError {
        let cause = format!("this header differs from that on line {first}; a file holds one table");
        TableError::new(&self.file, cause).on_line(second)
    }

    /// A last row that says `Total`, and whose numbers are the sums of their columns.
    fn find_totals(&self) -> Option<usize> {
        let tail =
            self.text.trim_end_matches(|letter: char| !letter.is_alphanumeric()).rsplit('\n').next()?;
        TOTALS.iter().find(|word| folded(tail).contains(*word))?;
        let last = self.rows().flatten().last().filter(|last| {
            last.filled().next().is_some_and(|(_, cell)| folded(cell).contains("total")) && says_total(last)
        })?;
        let number = |record: &Record, at| {
            self.marks.plain(record.cell(at)?, self.separator).ok()?.parse::<f64>().ok()
        };
        let is_sum = |(at, total): (usize, f64)| {
            let above = self.rows().flatten().filter(|record| record.line < last.line);
            let (count, sum) =
                above.filter_map(|it| number(&it, at)).fold((0, 0.0), |(n, sum), one| (n + 1, sum + one));
            // A spreadsheet sums more digits than it shows.
            count > 1 && (sum - total).abs() <= 1e-3 * total.abs()
        };
        let mut numbers = last.filled().filter_map(|(at, _)| Some((at, number(&last, at)?))).peekable();
        (numbers.peek().is_some() && numbers.all(is_sum)).then_some(last.line)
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
            .filter(|record| Some(record.line) != self.totals)
            .filter_map(|record| match self.as_header(&record) {
                Some(named) if named.iter().zip(&self.named).all(|(a, b)| a == b) => None,
                Some(_) => Some(Err(self.second_table(self.header.line, record.line))),
                None => {
                    Some(self.check_quotes(&record).and_then(|()| self.check_width(&record)).map(|()| record))
                }
            })
    }

    /// What a row's cells name, if there are several and each is the name of a column.
    fn as_header(&self, record: &Record) -> Option<Vec<Option<usize>>> {
        let (_, first) = record.filled().next().filter(|(_, cell)| cell.starts_with(char::is_alphabetic))?;
        let first = folded(first);
        self.columns.iter().find(|column| folded(column.name) == first)?;
        let named = named(record, &self.columns);
        (record.filled().count() > 1 && record.filled().all(|(at, _)| named[at].is_some())).then_some(named)
    }

    fn check_quotes(&self, record: &Record) -> Result<(), TableError> {
        let Some(lines) = &record.lines else { return Ok(()) };
        // A quote that ends some later cell closes this one, but then each of the lines is a row by itself.
        let is_row = |line: &str| {
            let cells: Vec<_> = line.split(char::from(self.separator)).collect();
            let mut numbers = (0..self.named.len())
                .filter(|&at| self.column_at(at).is_some_and(|it| it.is_number))
                .peekable();
            numbers.peek().is_some()
                && cells.len() >= self.named.len().max(2)
                && numbers.all(|at| is_number(cells[at].trim()))
        };
        let is_open = record.has_open_quote(self.separator)
            || lines.lines().filter(|line| !line.is_empty()).all(is_row);
        match record.cells.iter().position(|cell| is_open && cell.contains('\n')) {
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
