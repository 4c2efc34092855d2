//! What the kinds of trace have in common: one thing that happened, with all its parts as text.

use std::io::{self, Write};

use super::filter::Filter;
use super::values::text_of;
use crate::experiment::outputs::lines::{Gauge, Lines, UnitsHeld};
use crate::kernel::ext::{Sender, Traced};
use crate::kernel::{ActorId, Happening, Kernel};
use crate::resource::view::{LineEvent, LineView, Step};

pub(super) struct Entry<'a> {
    pub kernel: &'a Kernel,
    pub id: ActorId,
    pub actor: String,
    pub what: What<'a>,
}

pub(super) enum What<'a> {
    Sent {
        number: u64,
        type_name: &'a str,
    },
    Message {
        type_name: &'a str,
        value: Option<String>,
        from: Option<&'a Sender>,
    },
    /// A resource's message to itself, at a change of its schedule.
    Schedule {
        type_name: &'a str,
    },
    Alarm(u32),
    Entered(&'a str),
    Exited(&'a str),
    Tokens {
        place: &'a str,
        count: u64,
    },
    Retired,
    Fired(&'a str),
    Ignored,
    State(String),
    /// With the units that it concerns.
    Line(&'a LineView, &'a LineEvent, Vec<usize>),
    Gauge(&'a LineView, Gauge, f64),
}

/// One kind of trace.
pub(super) trait Format {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()>;

    /// It gets every entry, also those that the filter leaves out.
    fn add(&mut self, entry: &Entry<'_>, filter: &mut Filter, out: &mut dyn Write) -> io::Result<()>;

    fn end(&mut self, kernel: &Kernel, filter: &Filter, out: &mut dyn Write) -> io::Result<()>;
}

impl<'a> Entry<'a> {
    /// Values are written only within the filter's span of time.
    pub(super) fn of(
        traced: Traced<'a>,
        kernel: &'a Kernel,
        lines: &'a Lines,
        held: &mut UnitsHeld,
        filter: &Filter,
    ) -> Option<Self> {
        let text = |value| filter.covers(kernel.now()).then(|| text_of(value, kernel))?;
        let mut id = kernel.id();
        let what = match traced {
            Traced::Sent { number, type_name } => What::Sent { number, type_name },
            Traced::Delivered { type_name, .. } if lines.get(id).is_some_and(LineView::is_resource) => {
                What::Schedule { type_name }
            }
            Traced::Delivered { value, type_name, from } => {
                What::Message { type_name, value: text(value), from }
            }
            Traced::Happened(Happening::Message { .. }) => return None,
            Traced::Happened(Happening::Alarm(token)) => What::Alarm(token),
            Traced::Happened(Happening::Entered(state)) => What::Entered(state),
            Traced::Happened(Happening::Exited(state)) => What::Exited(state),
            Traced::Happened(Happening::Tokens { place, count }) => What::Tokens { place, count },
            Traced::Happened(Happening::Retired) => What::Retired,
            Traced::Fired(transition) => What::Fired(transition),
            Traced::Ignored => What::Ignored,
            Traced::Data(value) => What::State(text(value)?),
            Traced::Level(level, value) => {
                let (line, gauge) = lines.gauge_of(level)?;
                id = lines.all[line].id;
                What::Gauge(&lines.all[line], gauge, value)
            }
            Traced::Event(event) => {
                let event = event.downcast_ref::<LineEvent>()?;
                let line = lines.get(event.line)?;
                let units = match event.step {
                    Step::Grant | Step::Regain if line.is_resource() => held.take(event),
                    Step::Release | Step::Preempt(_) => held.give_back(event),
                    _ => event.indices.clone(),
                };
                id = event.who;
                What::Line(line, event, units)
            }
        };
        Some(Self { kernel, id, actor: kernel.name_of(id), what })
    }

    /// Whether it concerns one of the filter's actors, as the one it happened to, the sender or the resource.
    pub(super) fn is_admitted(&self, filter: &mut Filter) -> bool {
        let other = match &self.what {
            What::Message { from: Some(from), .. } => Some(&from.name),
            What::Line(line, ..) => Some(&line.name),
            _ => None,
        };
        filter.admits(&self.actor) | other.is_some_and(|other| filter.admits(other))
    }

    pub(super) fn is_shown(&self, filter: &mut Filter) -> bool {
        self.is_admitted(filter) && filter.covers(self.kernel.now())
    }
}

/// The name of a step's event.
pub(super) fn event_of(step: Step) -> &'static str {
    match step {
        Step::Request => "request",
        Step::Grant | Step::Regain => "grant",
        Step::Release => "release",
        Step::Preempt(_) => "preempt",
        Step::GiveUp => "give_up",
        Step::Down => "down",
        Step::Up => "up",
    }
}

/// Text as a JSON string.
pub(super) fn string(text: &str) -> serde_json::Value {
    text.into()
}
