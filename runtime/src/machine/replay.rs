//! Feeding a recording to a simulation. The format is described with the recorder.

use std::cell::Cell;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::recording::{FORMAT, MAGIC, spelling};
use crate::Time;
use crate::action::{ActionSetup, Stage};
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
}

impl Replay {
    pub(super) fn open(path: &Path, engine: &mut Engine) -> Result<Self> {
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
        };
        replay
            .read_header(engine)
            .and_then(|()| replay.read_next())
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

    fn read_header(&mut self, engine: &mut Engine) -> Result<()> {
        let line = self.read_line(256).ok().flatten().unwrap_or_default();
        let [MAGIC, format, ref rest @ ..] =
            line.trim_start_matches('\u{feff}').split(' ').collect::<Vec<_>>()[..]
        else {
            return Err("this is not a recording, or it was cut off in its first line".into());
        };
        if format != FORMAT.to_string() {
            return Err(format!("it has format {format}, and this version reads format {FORMAT}").into());
        }
        let [stage, seed] = rest else { return Err("expected a stage and a seed".into()) };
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
            ("arrival", _) if round != kernel.round() => {
                return Err(format!("this came after round {round}, but the replay is at round {}, so the model is not the same", kernel.round()).into());
            }
            ("arrival", rest) => {
                let (hex, name) = rest
                    .strip_prefix('x')
                    .and_then(|rest| rest.split_once(' '))
                    .ok_or("expected bytes and a name")?;
                let byte = |at: usize| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok();
                let bytes: Vec<_> = (0..hex.len())
                    .step_by(2)
                    .map(byte)
                    .collect::<Option<_>>()
                    .ok_or("the bytes are damaged")?;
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
