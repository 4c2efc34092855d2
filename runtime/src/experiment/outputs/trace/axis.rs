//! The time axis of a Perfetto trace, which counts whole nanoseconds for up to 292 years.
//!
//! A run's length is known only at its end, so the events wait in a temporary file until the scale can be chosen.

use std::fmt;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

/// In nanoseconds, with room to spare in an `i64`.
const LONGEST: f64 = 9e18;
/// With instants closer than this on average, in nanoseconds, whole ones would blur them.
const LEAST_MEAN_GAP: f64 = 1e3;
const BYTES_IN_MEMORY: usize = 1 << 20;

pub(super) struct Axis {
    /// Each event is the bytes of its time in nanoseconds, and then a line with its other fields.
    events: BufWriter<SpooledTempFile>,
    last: f64,
    instants: u64,
    has_fractions: bool,
}

impl Default for Axis {
    fn default() -> Self {
        let events = BufWriter::new(SpooledTempFile::new(BYTES_IN_MEMORY));
        Self { events, last: 0.0, instants: 0, has_fractions: false }
    }
}

impl Axis {
    pub(super) fn add(&mut self, seconds: f64, fields: fmt::Arguments<'_>) -> io::Result<()> {
        let time = (seconds * 1e9).min(f64::MAX);
        self.instants += u64::from(time > self.last);
        self.last = self.last.max(time);
        self.has_fractions |= (time - time.round()).abs() > 1e-9 * time;
        self.events.write_all(&time.to_le_bytes())?;
        writeln!(self.events, "{fields}")
    }

    /// The power of ten by which every time is multiplied.
    fn exponent(&self) -> i32 {
        let scaled = |exponent| self.last * 10f64.powi(exponent);
        let is_fine = |&exponent: &i32| {
            !self.has_fractions || scaled(exponent) >= LEAST_MEAN_GAP * self.instants as f64
        };
        let up = (0..300).step_by(3).find(is_fine).unwrap_or(0);
        (0..).map(|steps| up - 3 * steps).find(|&exponent| scaled(exponent) < LONGEST).unwrap_or(0)
    }

    /// Writes the events as the items of a JSON list.
    pub(super) fn write(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let exponent = self.exponent();
        if exponent != 0 {
            let text =
                format!("the time axis is scaled: one second here is 1e{} seconds of the model", -exponent);
            writeln!(
                out,
                r#"{{"ph":"M","pid":0,"tid":0,"ts":0,"name":"process_name","args":{{"name":"{text}"}}}},"#
            )?;
            writeln!(out, r#"{{"ph":"i","pid":0,"tid":0,"ts":0,"s":"p","name":"{text}"}},"#)?;
        }
        self.events.flush()?;
        self.events.get_mut().rewind()?;
        let (mut events, mut separator) = (BufReader::new(self.events.get_mut()), "");
        let (mut time, mut fields) = ([0; 8], String::new());
        while !events.fill_buf()?.is_empty() {
            fields.clear();
            events.read_exact(&mut time).and_then(|()| events.read_line(&mut fields))?;
            let microseconds = f64::from_le_bytes(time) * 10f64.powi(exponent) / 1e3;
            write!(out, r#"{separator}{{{},"ts":{microseconds:.3}}}"#, fields.trim_end())?;
            separator = ",\n";
        }
        Ok(())
    }
}
