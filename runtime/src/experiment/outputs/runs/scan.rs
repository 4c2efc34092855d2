//! Reads a runs file, which may end at any byte.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use csv::{ByteRecord, ReaderBuilder, StringRecord};

use super::format::Format;
use crate::experiment::plan::job::Job;
use crate::experiment::plan::measured::Measured;

const MOST_SEGMENTS: usize = 10_000;

/// Some bytes of a file. It opens the file for each read, so that any number of shards can be merged.
#[derive(Clone)]
pub(super) struct Segment {
    pub(super) path: PathBuf,
    bytes: Range<u64>,
}

impl Read for Segment {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.bytes.start))?;
        let count = file.take(self.bytes.end - self.bytes.start).read(buffer)?;
        self.bytes.start += count as u64;
        Ok(count)
    }
}

/// Gives the whole replications of a segment.
pub(super) struct SegmentReader {
    csv: csv::Reader<Segment>,
    length: u64,
    ends_with_a_line: bool,
    row: StringRecord,
    is_version_1: bool,
}

impl SegmentReader {
    pub(super) fn new(segment: Segment) -> io::Result<Self> {
        let Range { start, end } = segment.bytes;
        let mut last = Vec::new();
        Segment { bytes: end.saturating_sub(1)..end, ..segment.clone() }.read_to_end(&mut last)?;
        Ok(Self {
            csv: ReaderBuilder::new().has_headers(false).flexible(true).from_reader(segment),
            length: end - start,
            ends_with_a_line: matches!(last[..], [b'\n' | b'\r']),
            row: StringRecord::new(),
            is_version_1: false,
        })
    }

    pub(super) fn path(&self) -> &Path {
        &self.csv.get_ref().path
    }

    fn offset(&self) -> u64 {
        self.csv.position().byte()
    }

    /// False at the end, and for a last row that was cut short.
    fn read_row(&mut self, width: usize) -> Result<bool, String> {
        let mut row: ByteRecord = std::mem::take(&mut self.row).into_byte_record();
        let is_there = self.csv.read_byte_record(&mut row).map_err(|cause| cause.to_string())?;
        // A row that is cut after a line end within quotes has too few cells.
        if !is_there || self.offset() == self.length && !(self.ends_with_a_line && row.len() >= width) {
            return Ok(false);
        }
        let line = row.position().map_or(0, csv::Position::line);
        self.row = StringRecord::from_byte_record(row).map_err(|_| format!("line {line} is not UTF-8"))?;
        Ok(true)
    }

    /// The next replication. `is_first` says that it begins the file, and so has the settings.
    pub(super) fn next(
        &mut self,
        format: &Format<'_>,
        is_first: bool,
    ) -> Result<Option<(Job, Measured)>, String> {
        let (mut measured, mut first, mut due) = (Measured::default(), None, 1);
        while self.read_row(format.headings.len())? {
            let line = self.row.position().map_or(0, csv::Position::line);
            if is_first && due == 1 {
                self.is_version_1 = format.check_settings(&self.row)?;
            }
            let (job, row, rows) =
                format.read(&self.row, &mut measured).map_err(|cause| format!("line {line}: {cause}"))?;
            if row != due || *first.get_or_insert((job, rows)) != (job, rows) {
                return Err(format!("line {line}: a row is missing or out of order"));
            } else if row == rows {
                return Ok(Some((job, measured)));
            }
            due += 1;
        }
        Ok(None)
    }
}

/// What a runs file holds.
#[derive(Default)]
pub(super) struct Scan {
    /// In each, the jobs ascend.
    pub(super) segments: Vec<Segment>,
    pub(super) last: Option<Job>,
    /// The figures of that job.
    pub(super) last_measured: Measured,
    pub(super) is_version_1: bool,
    /// Where the last whole replication ends; 0 if there is none.
    pub(super) length: u64,
    /// Whether it has gained a byte-order mark or other line ends.
    pub(super) was_converted: bool,
}

/// Checks a whole file, and changes nothing.
pub(super) fn scan(path: &Path, format: &Format<'_>) -> Result<Scan, String> {
    let text = |cause: io::Error| cause.to_string();
    let found = path.metadata().map_err(text)?;
    if !found.is_file() {
        return Err("it is not a plain file".into());
    }
    let segment = |bytes| Segment { path: path.to_owned(), bytes };
    let (header, mut start) = (format.header(), Vec::new());
    segment(0..header.len() as u64).read_to_end(&mut start).map_err(text)?;
    if start.len() < header.len() && header.as_bytes().starts_with(&start) {
        return Ok(Scan::default());
    }
    let mut reader = SegmentReader::new(segment(0..found.len())).map_err(text)?;
    if reader.read_row(0) != Ok(true) || reader.row != format.headings {
        return Err(format!("it is not a runs file of this model, which begins `{}`", header.trim_end()));
    }

    let mut scan = Scan { was_converted: start != header.as_bytes(), ..Scan::default() };
    let mut from = reader.offset();
    while let Some((job, measured)) = reader.next(format, scan.last.is_none())? {
        scan.length = reader.offset();
        match scan.segments.last_mut() {
            Some(open) if scan.last < Some(job) => open.bytes.end = scan.length,
            _ => scan.segments.push(segment(from..scan.length)),
        }
        if scan.segments.len() > MOST_SEGMENTS {
            return Err("its rows have been put in another order".into());
        }
        (from, scan.last, scan.last_measured) = (scan.length, Some(job), measured);
        scan.is_version_1 = reader.is_version_1;
    }
    Ok(scan)
}
