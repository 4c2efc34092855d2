//! A trace for people to read, with a sentence to a line.

use std::io::{self, Write};

use super::entry::{Entry, Format, What};
use super::filter::Filter;
use crate::experiment::study::readable::printable;
use crate::kernel::Kernel;
use crate::resource::view::{LineEvent, LineView, Step};

/// The column of actors widens up to this, as longer names come.
const WIDEST: usize = 40;

#[derive(Default)]
pub(super) struct Text {
    width: usize,
}

fn of_line(line: &LineView, event: &LineEvent, kernel: &Kernel) -> String {
    let (name, amount) = (&line.name, event.amount);
    if !line.is_resource() {
        let (verb, way) = if event.is_put { ("put", "into") } else { ("take", "from") };
        return match event.step {
            Step::Request => format!("asks to {verb} {amount} {way} {name}"),
            Step::GiveUp => format!("gives up on {name}"),
            _ => format!("{verb}s {amount} {way} {name}"),
        };
    }
    let units = match &event.indices[..] {
        [] if amount == 1.0 => name.clone(),
        [] => format!("{amount} of {name}"),
        indices => format!(
            "{name} ({})",
            Vec::from_iter(indices.iter().map(|&index| line.unit_name(index))).join(", ")
        ),
    };
    match event.step {
        Step::Request => format!("requests {units}"),
        Step::Grant => format!("is granted {units}"),
        Step::Regain => format!("regains {units}"),
        Step::Release => format!("releases {units}"),
        Step::Preempt(Some(by)) => format!("loses {units} to {}", kernel.name_of(by)),
        Step::Preempt(None) => format!("loses {units}"),
        Step::GiveUp => format!("gives up on {name}"),
        Step::Down => format!("takes {units} down"),
        Step::Up => format!("brings {units} up"),
    }
}

fn time(time: f64) -> String {
    if time == 0.0 || (1e-3..1e12).contains(&time) {
        format!("{time:>12.4}")
    } else {
        format!("{time:>12.4e}")
    }
}

impl Format for Text {
    fn start(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn add(&mut self, entry: &Entry<'_>, filter: &mut Filter, out: &mut dyn Write) -> io::Result<()> {
        if !entry.is_shown(filter) {
            return Ok(());
        }
        let sentence = match &entry.what {
            // What an alarm causes has lines of its own.
            What::Sent { .. } | What::Gauge(..) | What::Schedule { .. } | What::Alarm(_) => return Ok(()),
            What::Message { type_name, value, from } => {
                let from = from.map(|from| format!(" from {}", from.name)).unwrap_or_default();
                format!("receives {}{from}", value.as_deref().unwrap_or(type_name))
            }
            What::Entered(state) => format!("enters {state}"),
            What::Exited(state) => format!("leaves {state}"),
            What::Tokens { place, count } => format!("has {count} in {place}"),
            What::Retired => "ends".into(),
            What::Fired(transition) => format!("fires {transition}"),
            What::Ignored => "ignores a message".into(),
            What::State(value) => format!("is {value}"),
            What::Line(line, event, _) => of_line(line, event, entry.kernel),
        };
        let actor = printable(&entry.actor);
        self.width = self.width.max(actor.chars().count().next_multiple_of(8)).clamp(16, WIDEST);
        writeln!(
            out,
            "{}  {actor:width$}  {}",
            time(entry.kernel.now()),
            printable(&sentence),
            width = self.width
        )
    }

    fn end(&mut self, kernel: &Kernel, filter: &Filter, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}  end of the trace", time(kernel.now().min(filter.until)))
    }
}
