//! The text of a table as rows of cells.

use csv::{ReaderBuilder, StringRecord};

/// A row that is not blank.
pub(crate) struct Record {
    pub(super) line: usize,
    pub(super) cells: StringRecord,
    /// The row's text, if a cell of it has several lines.
    pub(super) lines: Option<String>,
}

impl Record {
    pub(crate) fn line(&self) -> usize {
        self.line
    }

    pub(super) fn cell(&self, index: usize) -> Option<&str> {
        let raw = self.cells.get(index)?;
        let cell = raw.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{200b}');
        // To the CSV reader, quotes that follow a space are part of the text.
        let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        Some(inside.filter(|_| raw.starts_with(' ')).unwrap_or(cell))
    }

    pub(crate) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        (0..self.cells.len()).filter_map(|at| Some((at, self.cell(at).filter(|cell| !cell.is_empty())?)))
    }

    /// Whether a cell of several lines has no closing quote, or one in the middle of some later cell.
    pub(super) fn has_open_quote(&self, separator: u8) -> bool {
        let (mut rest, separator) =
            (self.lines.as_deref().unwrap_or_default().trim_matches('\n'), char::from(separator));
        while !rest.is_empty() {
            if let Some(inside) = rest.strip_prefix('"') {
                let mut quotes = inside.match_indices('"').map(|(at, _)| at).peekable();
                let end = loop {
                    match quotes.next() {
                        None => return true,
                        Some(at) if quotes.next_if_eq(&(at + 1)).is_none() => break at,
                        Some(_) => {}
                    }
                };
                rest = inside[end + 1..].trim_start_matches(' ');
                if inside[..end].contains('\n') && !rest.is_empty() && !rest.starts_with(separator) {
                    return true;
                }
            }
            rest = rest.split_once(separator).map_or("", |(_, next)| next);
        }
        false
    }
}

pub(super) fn records(text: &str, separator: u8) -> impl Iterator<Item = Record> {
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
        let lines = cells.as_slice().contains('\n').then(|| raw.to_owned());
        Some(Record { line: first, cells, lines })
    });
    all.filter(|record| record.filled().next().is_some())
}
