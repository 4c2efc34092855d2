//! A trace with one JSON object to a line.

use std::io::{self, Write};

use super::format::{Format, string};
use crate::kernel::{Happening, Kernel, Observation};
use crate::table::Value;

const VERSION: u32 = 1;

pub(super) struct JsonLines;

impl Format for JsonLines {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"time":0,"event":"trace","format":{VERSION}}}"#)
    }

    fn add(&mut self, seen: &Observation<'_>, _: &Kernel, out: &mut dyn Write) -> io::Result<()> {
        let (time, round, actor) = (seen.time().to_text(), seen.round(), string(&seen.actor_name()));
        write!(out, r#"{{"time":{time},"round":{round},"actor":{actor},"event":"#)?;
        match seen.what() {
            Happening::Message { type_name, .. } => write!(out, r#""message","name":{}"#, string(type_name)),
            Happening::Alarm(token) => write!(out, r#""alarm","token":{token}"#),
            Happening::Entered(state) => write!(out, r#""entered","name":{}"#, string(state)),
            Happening::Exited(state) => write!(out, r#""exited","name":{}"#, string(state)),
            Happening::Tokens { place, count } => {
                write!(out, r#""tokens","name":{},"count":{count}"#, string(place))
            }
            Happening::Retired => write!(out, r#""retired""#),
        }?;
        writeln!(out, "}}")
    }

    fn end(&mut self, kernel: &Kernel, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, r#"{{"time":{},"event":"end"}}"#, kernel.now().to_text())
    }
}
