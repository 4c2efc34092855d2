//! Feeding a recording to a simulation. The format is described with the recorder.

use std::cell::Cell;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::recording::{MAGIC, RecordedParameters, WorkerHeader, spelling};
use crate::Time;
use crate::action::{ActionSetup, Stage};
use crate::kernel::ext::KernelExt;
use crate::kernel::{Engine, Outside, Result, RunError, driver};

/// The longest line, which holds a message of half as many bytes.
const LONGEST: u64 = 1 << 29;

#[derive(Debug)]
struct Line {
    time: Time,
    round: u32,
    what: String,
}

#[derive(Debug)]
pub(super) struct Replay {
    path: PathBuf,
    reader: BufReader<File>,
    line_number: usize,
    /// The line that is to be acted on next; `None` once there are no more.
    next: Option<Line>,
    outside: Rc<Outside>,
    was_cut: Rc<Cell<bool>>,
    /// `None` for the recording of a whole run.
    pub(super) worker: Option<WorkerHeader>,
}

/// Splits `xHEX REST`.
fn bytes_and_rest(text: &str) -> Result<(Vec<u8>, &str)> {
    let (hex, rest) =
        text.strip_prefix('x').and_then(|text| text.split_once(' ')).ok_or("expected bytes and a name")?;
    let byte = |at: usize| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
    Ok(((0..hex.len()).step_by(2).map(byte).collect::<Option<_>>().ok_or("the bytes are damaged")?, rest))
}

impl Replay {
    /// `place` is the index of the worker that replays it, and how many there are.
    pub(super) fn open(path: &Path, place: Option<(usize, usize)>, engine: &mut Engine) -> Result<Self> {
        let file = File::open(path)
            .map_err(|error| format!("cannot read the recording `{}`: {error}", path.display()))?;
        let (outside, was_cut) = (Outside::of(engine.model()), Rc::new(Cell::new(false)));
        let mut replay = Self {
            path: path.into(),
            reader: BufReader::new(file),
            line_number: 0,
            next: None,
            outside,
            was_cut,
            worker: None,
        };
        replay
            .read_header(place, engine)
            .and_then(|()| replay.read_next())
            .and_then(|()| replay.check_parameters(engine))
            .map_err(|cause| replay.located(&cause))?;
        replay.outside.shut();
        let was_cut = replay.was_cut.clone();
        engine.model().notes(move |kernel, _| {
            Vec::from_iter(was_cut.get().then(|| {
                format!("the recording was cut off, so the replay stopped at time {}", kernel.now())
            }))
        });
        Ok(replay)
    }

    fn located(&self, cause: &crate::Error) -> String {
        format!("`{}`, line {}: {cause}", self.path.display(), self.line_number)
    }

    /// A line that has no end was cut off, and does not count, unless it is the whole of `TIME ROUND end`.
    fn read_line(&mut self, longest: u64) -> Result<Option<String>> {
        let mut bytes = Vec::new();
        self.line_number += 1;
        if self.reader.by_ref().take(longest).read_until(b'\n', &mut bytes)? as u64 == longest {
            return Err(format!("a line of a recording has under {longest} bytes").into());
        }
        let line = String::from_utf8_lossy(&bytes);
        let is_whole = line.ends_with('\n') || line.split(' ').skip(2).eq(["end"]);
        Ok(is_whole.then(|| line.trim_ascii_end().to_owned()))
    }

    fn read_header(&mut self, place: Option<(usize, usize)>, engine: &mut Engine) -> Result<()> {
        let line = self.read_line(256).ok().flatten().unwrap_or_default();
        let [MAGIC, format, ref rest @ ..] =
            line.trim_start_matches('\u{feff}').split(' ').collect::<Vec<_>>()[..]
        else {
            return Err("this is not a recording, or it was cut off in its first line".into());
        };
        let [stage, seed, more @ ..] = rest else { return Err("expected a stage and a seed".into()) };
        self.worker = match format {
            "1" | "2" if more.is_empty() => None,
            "1" => return Err("expected a stage and a seed".into()),
            "2" => {
                Some(WorkerHeader::parse(more).ok_or("expected a worker, their count, a run and a horizon")?)
            }
            _ => return Err(format!("it has format {format}, and this version reads formats 1 and 2").into()),
        };
        match (self.worker, place) {
            (None, Some(_)) => return Err("it was recorded with no workers, so replay it with none".into()),
            (Some(WorkerHeader { count, .. }), _) if place.is_none_or(|place| place.1 != count) => {
                return Err(format!(
                    "it is of a distributed run, so replay it on as many workers, as with `--workers {count}`"
                )
                .into());
            }
            (Some(WorkerHeader { index, .. }), Some((own, _))) if index != own => {
                return Err(format!("it is the file of worker {index}, and not of worker {own}").into());
            }
            _ => {}
        }
        let (_, stage) = Stage::NAMED
            .iter()
            .find(|known| known.0 == *stage)
            .ok_or_else(|| format!("unknown stage `{stage}`"))?;
        if *seed != format!("{:016x}", engine.seed_mark()) {
            return Err("it was recorded with another seed or replication".into());
        }
        stage.apply(engine.model(), 1.0);
        ActionSetup::of(engine.model()).is_replay.set(true);
        Ok(())
    }

    fn check_parameters(&mut self, engine: &Engine) -> Result<()> {
        let Some(theirs) = self.next.as_ref().and_then(|line| line.what.strip_prefix("parameters ")) else {
            return Ok(());
        };
        match engine.kernel().service::<RecordedParameters>().map(|own| spelling(&own.0)) {
            Some(own) if own != theirs => {
                Err(format!("it was recorded with `{theirs}`, and this run has `{own}`").into())
            }
            _ => self.read_next(),
        }
    }

    fn read_next(&mut self) -> Result<()> {
        let parse = |line: String| {
            let mut words = line.splitn(3, ' ');
            let time = words.next()?.parse().ok().filter(|time: &Time| time.is_finite())?;
            Some(Line { time, round: words.next()?.parse().ok()?, what: words.next()?.to_owned() })
        };
        let mut line = self.read_line(LONGEST)?;
        while line.as_ref().is_some_and(String::is_empty) {
            line = self.read_line(LONGEST)?;
        }
        self.next =
            line.map(|line| parse(line).ok_or("expected a time, a round and an event")).transpose()?;
        Ok(())
    }

    /// Acts on the next line, whose time has come and settled.
    fn act(&mut self, engine: &Engine) -> Result<()> {
        let (kernel, line) = (engine.kernel(), self.next.take());
        let Some(Line { round, what, .. }) = line.filter(|line| line.what != "end") else {
            kernel.stop();
            return Ok(());
        };
        match what.split_once(' ').unwrap_or((&what, "")) {
            ("reached" | "closed", _) => {}
            ("failed", cause) => kernel.fail(cause),
            ("arrival", _) if round != kernel.round() && self.worker.is_none() => {
                return Err(format!("this came after round {round}, but the replay is at round {}, so the model is not the same", kernel.round()).into());
            }
            ("arrival", rest) => {
                let (bytes, name) = bytes_and_rest(rest)?;
                let origin =
                    driver::origins(&self.outside).into_iter().find(|origin| spelling(origin.name()) == name);
                let origin = origin.ok_or_else(|| format!("the model has no inlet or pool `{name}`"))?;
                origin.deliver(origin.decode(&bytes, kernel)?, kernel);
            }
            (other, _) => return Err(format!("unknown event `{other}`").into()),
        }
        self.read_next()
    }

    fn next_time(&self, engine: &Engine) -> Time {
        self.next.as_ref().map_or(engine.kernel().now(), |line| line.time)
    }

    fn advance(&mut self, engine: &mut Engine) -> Result<(), RunError> {
        let time = self.next_time(engine);
        let result = if time < engine.kernel().now() {
            Err("its time lies before that of the line above".into())
        } else {
            engine.run_until(time)?;
            self.was_cut.set(self.next.is_none() && !engine.has_ended());
            if engine.has_ended() { Ok(()) } else { self.act(engine) }
        };
        result.unwrap_or_else(|cause| engine.kernel().fail(self.located(&cause)));
        engine.start()
    }

    pub(super) fn run_until(&mut self, time: Time, engine: &mut Engine) -> Result<(), RunError> {
        while !engine.has_ended() && self.next_time(engine) <= time {
            self.advance(engine)?;
            engine.run_until(engine.kernel().now())?;
            if self.next.is_none()
                && !self.was_cut.get()
                && engine.has_ended()
                && time.is_finite()
                && engine.kernel().now() < time
            {
                engine.kernel().note(format!(
                    "the recording ends at time {}, so the replay stopped there",
                    engine.kernel().now()
                ));
            }
        }
        engine.run_until(time)
    }

    pub(super) fn step(&mut self, engine: &mut Engine) -> Result<bool, RunError> {
        while !engine.step_until(self.next_time(engine).max(engine.kernel().now()))? {
            if engine.has_ended() {
                return Ok(false);
            }
            self.advance(engine)?;
        }
        Ok(true)
    }
}

#[cfg(feature = "cluster")]
impl Replay {
    /// Does what one worker did up to `limit`, and has `accept` take its packets. Says whether the recording was whole.
    pub(super) fn run_worker(
        &mut self,
        limit: Time,
        engine: &mut Engine,
        mut accept: impl FnMut(&mut Engine, usize, &[u8]),
    ) -> bool {
        // A failure stays with the kernel, and the caller reports it.
        let _ = engine.start();
        while let Some(Line { time, what, .. }) = self.next.as_ref().filter(|line| line.what != "end") {
            let result = if *time > limit {
                let _ = engine.run_until(limit);
                return true;
            } else if *time < engine.kernel().now() {
                Err("its time lies before that of the line above".into())
            } else if let Some(packet) = what.strip_prefix("packet ") {
                let accepted = bytes_and_rest(packet).and_then(|(bytes, label)| {
                    accept(engine, label.parse()?, &bytes);
                    Ok(())
                });
                accepted.and_then(|()| self.read_next())
            } else if what == "stopped" {
                engine.kernel().stop();
                self.read_next()
            } else {
                let _ = engine.run_until(*time);
                engine.forget_rounds();
                if engine.has_ended() { self.read_next() } else { self.act(engine) }
            };
            if let Err(cause) = result {
                engine.kernel().fail(self.located(&cause));
                return true;
            }
        }
        self.next.is_some()
    }
}
