//! A trace with one JSON object to a line.

use std::io::{self, Write};

use super::entry::{Entry, Format, What, event_of, string};
use super::filter::Filter;
use crate::kernel::Kernel;
use crate::resource::view::{LineEvent, LineView, Step};
use crate::table::Value;

const VERSION: u32 = 2;

pub(super) struct JsonLines;

fn field(name: &str, text: Option<&str>) -> String {
    text.map(|text| format!(r#","{name}":{}"#, string(text))).unwrap_or_default()
}

fn of_line(line: &LineView, event: &LineEvent, kernel: &Kernel) -> String {
    let mut fields = field("name", Some(&line.name));
    if !matches!(event.step, Step::Down | Step::Up) {
        fields +=
            &format!(r#","request":{},"amount":{}"#, event.request, serde_json::Value::from(event.amount));
    }
    if !line.is_resource() {
        fields += &field("side", Some(if event.is_put { "put" } else { "get" }));
    } else if !event.indices.is_empty() {
        let units: serde_json::Value = event.indices.iter().map(|&index| line.unit_name(index)).collect();
        fields += &format!(r#","units":{units}"#);
    }
    if let Step::Preempt(Some(by)) = event.step {
        fields += &field("by", Some(&kernel.name_of(by)));
    }
    fields
}

impl Format for JsonLines {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"time":0,"event":"trace","format":{VERSION}}}"#)
    }

    fn add(&mut self, entry: &Entry<'_>, filter: &mut Filter, out: &mut dyn Write) -> io::Result<()> {
        if !entry.is_shown(filter) {
            return Ok(());
        }
        let name = |name: &str| field("name", Some(name));
        let (event, fields) = match &entry.what {
            What::Sent { .. } | What::Gauge(..) => return Ok(()),
            What::Message { type_name, value, from } => {
                let from = field("from", from.map(|from| from.name.as_str()));
                ("message", name(type_name) + &field("value", value.as_deref()) + &from)
            }
            What::Schedule { type_name } => ("message", name(type_name)),
            What::Alarm(token) => ("alarm", format!(r#","token":{token}"#)),
            What::Entered(state) => ("entered", name(state)),
            What::Exited(state) => ("exited", name(state)),
            What::Tokens { place, count } => ("tokens", format!(r#"{},"count":{count}"#, name(place))),
            What::Retired => ("retired", String::new()),
            What::Fired(transition) => ("fire", name(transition)),
            What::Ignored => ("ignored", String::new()),
            What::State(value) => ("state", field("value", Some(value))),
            What::Line(line, event, _) => (event_of(event.step), of_line(line, event, entry.kernel)),
        };
        let (time, round, actor) = (entry.kernel.now().to_text(), entry.kernel.round(), string(&entry.actor));
        writeln!(out, r#"{{"time":{time},"round":{round},"actor":{actor},"event":"{event}"{fields}}}"#)
    }

    fn end(&mut self, kernel: &Kernel, filter: &Filter, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"time":{},"event":"end"}}"#, kernel.now().min(filter.until).to_text())
    }
}
