//! A timeline in the JSON trace format that Perfetto opens.
//!
//! An actor is a process. Its first thread has its messages, and the others are threads for its states. States
//! of parallel regions overlap without nesting, which slices of one thread may not, so each takes a free thread.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt;
use std::io::{self, Write};

use super::axis::Axis;
use super::format::{Format, string};
use crate::kernel::{ActorId, Happening, Kernel, Observation};

#[derive(Default)]
pub(super) struct Perfetto {
    /// Only the actors that are present.
    actors: BTreeMap<ActorId, Tracks>,
    threads: u64,
    axis: Axis,
}

struct Tracks {
    /// Also the thread of its messages.
    process: u64,
    threads: Vec<Thread>,
}

struct Thread {
    number: u64,
    state: Option<String>,
}

/// Writes events at one time.
struct Events<'a> {
    axis: &'a mut Axis,
    seconds: f64,
}

impl<'a> Events<'a> {
    fn now(kernel: &Kernel, axis: &'a mut Axis) -> Self {
        Self { axis, seconds: kernel.now() * kernel.unit().as_secs_f64() }
    }

    fn add(&mut self, phase: char, process: u64, thread: u64, rest: fmt::Arguments<'_>) -> io::Result<()> {
        self.axis.add(self.seconds, format_args!(r#""ph":"{phase}","pid":{process},"tid":{thread}{rest}"#))
    }

    fn name(&mut self, what: &str, process: u64, thread: u64, name: &str) -> io::Result<()> {
        self.add(
            'M',
            process,
            thread,
            format_args!(r#","name":"{what}_name","args":{{"name":{}}}"#, string(name)),
        )
    }

    fn instant(&mut self, process: u64, name: &str) -> io::Result<()> {
        self.add('i', process, process, format_args!(r#","s":"t","name":{}"#, string(name)))
    }

    fn leave(&mut self, process: u64, thread: &mut Thread) -> io::Result<()> {
        thread.state.take().map_or(Ok(()), |_| self.add('E', process, thread.number, format_args!("")))
    }

    fn leave_all(&mut self, tracks: &mut Tracks) -> io::Result<()> {
        tracks.threads.iter_mut().try_for_each(|thread| self.leave(tracks.process, thread))
    }
}

impl Format for Perfetto {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"traceEvents":["#)
    }

    fn add(&mut self, seen: &Observation<'_>, kernel: &Kernel, _: &mut dyn Write) -> io::Result<()> {
        let mut events = Events::now(kernel, &mut self.axis);
        let tracks = match self.actors.entry(seen.actor()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.threads += 1;
                events.name("process", self.threads, self.threads, &seen.actor_name())?;
                events.name("thread", self.threads, self.threads, "messages")?;
                new.insert(Tracks { process: self.threads, threads: Vec::new() })
            }
        };
        let Tracks { process, ref mut threads } = *tracks;
        match seen.what() {
            Happening::Message { type_name, .. } => events.instant(process, type_name),
            Happening::Alarm(_) => events.instant(process, "alarm"),
            Happening::Entered(state) => {
                let free = threads.iter().position(|thread| thread.state.is_none()).unwrap_or(threads.len());
                if free == threads.len() {
                    self.threads += 1;
                    threads.push(Thread { number: self.threads, state: None });
                    events.name("thread", process, self.threads, "states")?;
                }
                threads[free].state = Some(state.to_owned());
                events.add('B', process, threads[free].number, format_args!(r#","name":{}"#, string(state)))
            }
            Happening::Exited(state) => {
                let thread = threads.iter_mut().rfind(|thread| thread.state.as_deref() == Some(state));
                thread.map_or(Ok(()), |thread| events.leave(process, thread))
            }
            Happening::Tokens { place, count } => {
                let name = string(place);
                events.add(
                    'C',
                    process,
                    process,
                    format_args!(r#","name":{name},"args":{{"tokens":{count}}}"#),
                )
            }
            Happening::Retired => {
                events.leave_all(tracks)?;
                self.actors.remove(&seen.actor());
                events.instant(process, "retired")
            }
        }
    }

    fn end(&mut self, kernel: &Kernel, out: &mut dyn Write) -> io::Result<()> {
        let mut events = Events::now(kernel, &mut self.axis);
        self.actors.values_mut().try_for_each(|tracks| events.leave_all(tracks))?;
        events.add('i', 0, 0, format_args!(r#","s":"g","name":"end""#))?;
        self.axis.write(out)?;
        writeln!(out, "]}}")
    }
}
