//! A timeline in the JSON trace format that Perfetto opens.
//!
//! An actor is a process. Its first thread has its messages, and the others have its states, or a resource's units. States
//! of parallel regions overlap without nesting, which slices of one thread may not, so each takes a free thread. A slice is
//! written when it ends, and so can be cut to the trace's span of time.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use super::axis::Axis;
use super::entry::{Entry, Format, What, event_of, string};
use super::filter::Filter;
use crate::Time;
use crate::experiment::outputs::lines::Gauge;
use crate::kernel::{ActorId, Kernel};
use crate::resource::view::{LineEvent, LineView, Step};

#[derive(Default)]
pub(super) struct Perfetto {
    /// Only the actors that are present.
    actors: BTreeMap<ActorId, Tracks>,
    output: Output,
}

#[derive(Default)]
struct Output {
    axis: Axis,
    threads: u64,
    seconds_in_unit: f64,
    span: (Time, Time),
}

#[derive(Default)]
struct Tracks {
    name: String,
    /// Also the thread of its messages. It is 0 until something has been written.
    process: u64,
    threads: BTreeMap<Purpose, Thread>,
    /// The last values from before the span of time.
    early_counts: BTreeMap<String, (&'static str, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Purpose {
    States(usize),
    Unit(usize),
    Downtime(usize),
}

#[derive(Default)]
struct Thread {
    name: String,
    number: u64,
    slice: Option<(String, Time)>,
}

#[derive(Clone, Copy)]
struct Extras<'a> {
    value: Option<&'a str>,
    /// Whether it goes `out` or comes `in`, and its number.
    arrow: Option<(&'static str, u64)>,
}

const BARE: Extras<'_> = Extras { value: None, arrow: None };

impl Output {
    fn add(
        &mut self,
        phase: char,
        time: Time,
        [process, thread]: [u64; 2],
        rest: fmt::Arguments<'_>,
    ) -> io::Result<()> {
        self.axis.add(
            time * self.seconds_in_unit,
            format_args!(r#""ph":"{phase}","pid":{process},"tid":{thread}{rest}"#),
        )
    }

    fn name(&mut self, what: &str, place: [u64; 2], name: &str) -> io::Result<()> {
        self.add('M', 0.0, place, format_args!(r#","name":"{what}_name","args":{{"name":{}}}"#, string(name)))
    }

    /// The process and the thread of an actor's messages.
    fn place_of(&mut self, tracks: &mut Tracks) -> io::Result<[u64; 2]> {
        if tracks.process == 0 {
            self.threads += 1;
            tracks.process = self.threads;
            self.name("process", [tracks.process; 2], &tracks.name)?;
            self.name("thread", [tracks.process; 2], "messages")?;
        }
        Ok([tracks.process; 2])
    }

    /// Writes something that takes no time.
    fn mark(&mut self, tracks: &mut Tracks, now: Time, name: &str, extras: Extras<'_>) -> io::Result<()> {
        if !(self.span.0..=self.span.1).contains(&now) {
            return Ok(());
        }
        let (place, name) = (self.place_of(tracks)?, string(name));
        let value =
            extras.value.map(|value| format!(r#","args":{{"value":{}}}"#, string(value))).unwrap_or_default();
        let Some((way, number)) = extras.arrow else {
            return self.add('i', now, place, format_args!(r#","s":"t","name":{name}{value}"#));
        };
        // Only a slice can have an arrow.
        let arrow = format!(r#""cat":"message","bind_id":"{number:#x}","flow_{way}":true"#);
        self.add('X', now, place, format_args!(r#","dur":0,"name":{name}{value},{arrow}"#))
    }

    fn count(
        &mut self,
        tracks: &mut Tracks,
        now: Time,
        name: &str,
        count: (&'static str, f64),
    ) -> io::Result<()> {
        if now < self.span.0 {
            tracks.early_counts.insert(name.to_owned(), count);
        } else if now <= self.span.1 {
            self.write_early_counts(tracks)?;
            let (place, name, (unit, value)) = (self.place_of(tracks)?, string(name), count);
            self.add('C', now, place, format_args!(r#","name":{name},"args":{{"{unit}":{value}}}"#))?;
        }
        Ok(())
    }

    fn write_early_counts(&mut self, tracks: &mut Tracks) -> io::Result<()> {
        let early = std::mem::take(&mut tracks.early_counts);
        early.into_iter().try_for_each(|(name, count)| self.count(tracks, self.span.0, &name, count))
    }

    fn close(&mut self, tracks: &mut Tracks, purpose: Purpose, now: Time) -> io::Result<()> {
        let slice = tracks.threads.get_mut(&purpose).and_then(|thread| thread.slice.take());
        let Some((name, start)) = slice.filter(|slice| slice.1 <= self.span.1 && now >= self.span.0) else {
            return Ok(());
        };
        let [process, _] = self.place_of(tracks)?;
        let thread = tracks.threads.entry(purpose).or_default();
        if thread.number == 0 {
            self.threads += 1;
            thread.number = self.threads;
            self.name("thread", [process, thread.number], &thread.name)?;
        }
        self.add(
            'B',
            start.max(self.span.0),
            [process, thread.number],
            format_args!(r#","name":{}"#, string(&name)),
        )?;
        self.add('E', now.min(self.span.1), [process, thread.number], format_args!(""))
    }

    fn close_all(&mut self, tracks: &mut Tracks, now: Time) -> io::Result<()> {
        if now >= self.span.0 {
            self.write_early_counts(tracks)?;
        }
        Vec::from_iter(tracks.threads.keys().copied())
            .into_iter()
            .try_for_each(|purpose| self.close(tracks, purpose, now))
    }
}

impl Tracks {
    fn open(&mut self, purpose: Purpose, thread: String, slice: &str, now: Time) {
        self.threads.entry(purpose).or_insert(Thread { name: thread, ..Thread::default() }).slice =
            Some((slice.to_owned(), now));
    }
}

impl Perfetto {
    fn tracks(actors: &mut BTreeMap<ActorId, Tracks>, id: ActorId, name: &str) -> Tracks {
        // A spawned actor may have set its name since it was last seen.
        Tracks { name: name.to_owned(), ..actors.remove(&id).unwrap_or_default() }
    }

    fn add_to_units(
        &mut self,
        line: &LineView,
        event: &LineEvent,
        units: &[usize],
        entry: &Entry<'_>,
    ) -> io::Result<()> {
        let (mut tracks, now) = (Self::tracks(&mut self.actors, line.id, &line.name), entry.kernel.now());
        for &unit in units {
            match event.step {
                Step::Grant | Step::Regain => {
                    tracks.open(Purpose::Unit(unit), line.unit_name(unit), &entry.actor, now)
                }
                Step::Down => {
                    tracks.open(Purpose::Downtime(unit), line.unit_name(unit) + " down", &entry.actor, now)
                }
                Step::Up => self.output.close(&mut tracks, Purpose::Downtime(unit), now)?,
                _ => self.output.close(&mut tracks, Purpose::Unit(unit), now)?,
            }
        }
        self.actors.insert(line.id, tracks);
        Ok(())
    }
}

impl Format for Perfetto {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"traceEvents":["#)
    }

    fn add(&mut self, entry: &Entry<'_>, filter: &mut Filter, _: &mut dyn Write) -> io::Result<()> {
        (self.output.seconds_in_unit, self.output.span) =
            (entry.kernel.unit().as_secs_f64(), (filter.from, filter.until));
        let is_retired = matches!(entry.what, What::Retired);
        if !(entry.is_admitted(filter) || is_retired && self.actors.contains_key(&entry.id)) {
            return Ok(());
        } else if let What::Line(line, event, units) = &entry.what {
            self.add_to_units(line, event, units, entry)?;
        }
        let (mut own, output, now) =
            (Self::tracks(&mut self.actors, entry.id, &entry.actor), &mut self.output, entry.kernel.now());
        let tracks = &mut own;
        match &entry.what {
            What::Sent { number, type_name } => output.mark(
                tracks,
                now,
                &format!("send {type_name}"),
                Extras { arrow: Some(("out", *number)), ..BARE },
            ),
            What::Message { type_name, value, from } => {
                let extras = Extras { value: value.as_deref(), arrow: from.map(|from| ("in", from.number)) };
                output.mark(tracks, now, type_name, extras)
            }
            What::Schedule { .. } => Ok(()),
            What::Alarm(_) => output.mark(tracks, now, "alarm", BARE),
            What::Entered(state) => {
                let is_free = |purpose: &Purpose| {
                    tracks.threads.get(purpose).is_none_or(|thread| thread.slice.is_none())
                };
                let free = (0..).map(Purpose::States).find(is_free).unwrap_or(Purpose::States(0));
                tracks.open(free, "states".into(), state, now);
                Ok(())
            }
            What::Exited(state) => {
                let open = tracks
                    .threads
                    .iter()
                    .rfind(|(_, thread)| thread.slice.as_ref().is_some_and(|slice| slice.0 == *state));
                open.map(|(&purpose, _)| purpose).map_or(Ok(()), |purpose| output.close(tracks, purpose, now))
            }
            What::Tokens { place, count } => output.count(tracks, now, place, ("tokens", *count as f64)),
            What::Retired => {
                output.close_all(tracks, now).and_then(|()| output.mark(tracks, now, "retired", BARE))
            }
            What::Fired(transition) => output.mark(tracks, now, &format!("fire {transition}"), BARE),
            What::Ignored => output.mark(tracks, now, "ignored", BARE),
            What::State(value) => output.mark(tracks, now, "state", Extras { value: Some(value), ..BARE }),
            What::Line(line, event, _) => {
                output.mark(tracks, now, &format!("{} {}", event_of(event.step), line.name), BARE)
            }
            What::Gauge(line, gauge, value) => {
                let name = match gauge {
                    Gauge::Level if line.is_resource() => "busy",
                    Gauge::Level => "level",
                    Gauge::Queue => "queue",
                    Gauge::PutQueue => "put.queue",
                    Gauge::Capacity => "capacity",
                };
                output.count(tracks, now, name, ("value", *value))
            }
        }?;
        self.actors.extend((!is_retired).then_some((entry.id, own)));
        Ok(())
    }

    fn end(&mut self, kernel: &Kernel, filter: &Filter, out: &mut dyn Write) -> io::Result<()> {
        self.output.seconds_in_unit = kernel.unit().as_secs_f64();
        self.actors.values_mut().try_for_each(|tracks| self.output.close_all(tracks, kernel.now()))?;
        self.output.add(
            'i',
            kernel.now().min(filter.until),
            [0; 2],
            format_args!(r#","s":"g","name":"end""#),
        )?;
        self.output.axis.write(out)?;
        writeln!(out, "]}}")
    }
}
