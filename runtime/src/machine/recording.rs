//! Writing down what came into a real-time run from outside.
//!
//! A recording is text. Its first line is `scaena-recording FORMAT STAGE SEED`. Each further line is
//! `TIME ROUND WHAT`, where `WHAT` is one of these:
//!
//! - `arrival xHEX NAME`: these bytes came from the inlet or pool of that name, after that round;
//! - `closed NAME`: the inlet closed;
//! - `failed TEXT`: the lateness policy ended the run;
//! - `reached`: the run came at least this far;
//! - `end`: the recording is whole.
//!
//! That is format 1. Studies and the workers of a distributed run write format 2. A worker's first line goes on with the
//! fields of [`WorkerHeader`]. There are three more kinds of line, before which no time passes:
//!
//! - `parameters TEXT`, as the second line: the study's parameters;
//! - `packet xHEX LABEL`: these bytes came from another worker;
//! - `stopped`: a remote stopped the run.

use std::fs::File;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::Time;
use crate::action::Stage;
use crate::kernel::{Arrival, Engine, Kernel, Outside, Result, driver};

pub(crate) const MAGIC: &str = "scaena-recording";

/// The service by which a study tells a recording and its replay of the model's parameters.
pub(crate) struct RecordedParameters(pub(crate) String);

#[cfg(any(feature = "cluster", feature = "experiment"))]
pub(crate) fn file_of(path: &Path, worker: usize) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    if worker > 0 {
        name.push(format!(".{worker}"));
    }
    name.into()
}

/// What the recording of one worker says beside the stage and the seed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct WorkerHeader {
    pub(super) index: usize,
    pub(super) count: usize,
    /// A number that is the same for the files of one run only.
    pub(super) run: u64,
    /// `None` on a machine with no clock.
    pub(super) horizon: Option<Time>,
}

impl WorkerHeader {
    fn text(self) -> String {
        let horizon = self.horizon.map_or("untimed".into(), |time| format!("{time:?}"));
        format!("{} {} {} {horizon}", self.index, self.count, self.run)
    }

    pub(super) fn parse(words: &[&str]) -> Option<Self> {
        let [index, count, run, horizon] = words else { return None };
        let horizon = if *horizon == "untimed" {
            None
        } else {
            Some(horizon.parse().ok().filter(|time| *time >= 0.0)?)
        };
        Some(Self { index: index.parse().ok()?, count: count.parse().ok()?, run: run.parse().ok()?, horizon })
    }
}

/// A run that is killed loses at most this much of its time.
const BETWEEN_MARKS: Duration = Duration::from_secs(1);

/// A name as a recording has it: on one line, and with no space at its end for an editor to trim.
pub(super) fn spelling(name: &str) -> String {
    match name.strip_suffix(' ') {
        Some(rest) => format!("{}\\u{{20}}", rest.escape_debug()),
        None => name.escape_debug().to_string(),
    }
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16));
    ['x'].into_iter().chain(digits).collect()
}

pub(super) enum RecordedInput<'a> {
    Arrival(&'a Arrival),
    Failed(&'a str),
    Reached,
    End,
    #[cfg(feature = "cluster")]
    Packet(usize, &'a [u8]),
    #[cfg(feature = "cluster")]
    Stopped,
}

pub(super) struct Recorder {
    path: PathBuf,
    file: File,
    /// When the last line was written; `None` before the first.
    written: Option<Instant>,
    /// The origins whose first arrival has been read back as a check.
    checked: Vec<usize>,
    is_broken: bool,
}

impl Recorder {
    pub(super) fn create(path: &Path) -> Result<Self> {
        let file = File::create(path)
            .map_err(|error| format!("cannot write the recording `{}`: {error}", path.display()))?;
        Ok(Self { path: path.into(), file, written: None, checked: Vec::new(), is_broken: false })
    }

    pub(super) fn is_mark_due(&self) -> bool {
        self.written.is_some_and(|written| written.elapsed() >= BETWEEN_MARKS)
    }

    /// Writes the first line, unless it is there, and fails the run if something could not be recorded later.
    pub(super) fn begin(
        &mut self,
        stage: Stage,
        worker: Option<WorkerHeader>,
        outside: &Outside,
        engine: &Engine,
    ) {
        if self.written.is_none() {
            let stage = Stage::NAMED.iter().find(|known| known.1 == stage).map_or("", |known| known.0);
            let (kernel, seed) = (engine.kernel(), engine.seed_mark());
            let types: Vec<_> = driver::origins(outside).iter().flat_map(|origin| origin.types()).collect();
            types.iter().for_each(|&tag| driver::expect_portable(kernel, tag));
            let parameters = kernel
                .service::<RecordedParameters>()
                .map(|given| format!("\n0.0 0 parameters {}", spelling(&given.0)));
            let more: String =
                worker.map(|worker| format!(" {}", worker.text())).into_iter().chain(parameters).collect();
            let header = format!("{MAGIC} {} {stage} {seed:016x}{more}", if more.is_empty() { 1 } else { 2 });
            self.put(types.iter().try_for_each(|tag| tag.check(kernel)).map(|()| header), kernel);
        }
    }

    pub(super) fn write(&mut self, entry: RecordedInput<'_>, outside: &Outside, kernel: &Kernel) {
        if self.written.is_some() {
            let line = self
                .describe(entry, outside, kernel)
                .map(|what| format!("{:?} {} {what}", kernel.now(), kernel.round()));
            self.put(line, kernel);
        }
    }

    fn describe(&mut self, entry: RecordedInput<'_>, outside: &Outside, kernel: &Kernel) -> Result<String> {
        let arrival = match entry {
            RecordedInput::Arrival(arrival) => arrival,
            RecordedInput::Failed(cause) => return Ok(format!("failed {cause}")),
            RecordedInput::Reached => return Ok("reached".into()),
            RecordedInput::End => return Ok("end".into()),
            #[cfg(feature = "cluster")]
            RecordedInput::Packet(label, bytes) => return Ok(format!("packet {} {label}", hex(bytes))),
            #[cfg(feature = "cluster")]
            RecordedInput::Stopped => return Ok("stopped".into()),
        };
        let (index, payload) = driver::contents(arrival);
        let origin = driver::origins(outside).swap_remove(index);
        let name = spelling(origin.name());
        let Some(payload) = payload else { return Ok(format!("closed {name}")) };
        let mut bytes = Vec::new();
        origin.encode(payload, &mut bytes, kernel)?;
        if !self.checked.contains(&index) {
            origin.decode(&bytes, kernel)?;
            self.checked.push(index);
        }
        Ok(format!("arrival {} {name}", hex(&bytes)))
    }

    /// Each line goes to the system at once, so that a crash loses none.
    fn put(&mut self, line: Result<String>, kernel: &Kernel) {
        if !self.is_broken {
            self.written = Some(Instant::now());
            if let Err(error) = line.and_then(|line| Ok(self.file.write_all((line + "\n").as_bytes())?)) {
                self.is_broken = true;
                kernel.fail(format!("cannot write the recording `{}`: {error}", self.path.display()));
            }
        }
    }
}
