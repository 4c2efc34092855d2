//! Firings with their times.

use std::fmt;

use super::{Net, Transition};
use crate::Time;

/// A firing sequence with times at which the net can take it. [`Analysis::schedule`](super::Analysis::schedule) makes one
/// of a witness, and [`Model::play`](crate::Model::play) runs it.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    firings: Vec<(Time, Transition)>,
    end: Time,
    text: String,
}

impl Schedule {
    /// `waited_since` is the start of a wait that is still under way at the end.
    pub(super) fn new(
        net: &Net,
        firings: Vec<(Time, Transition)>,
        end: Time,
        waited_since: Option<Time>,
    ) -> Self {
        let mut lines: Vec<_> =
            firings.iter().map(|&(time, fired)| (time.to_string(), net[fired].to_string())).collect();
        lines.extend(waited_since.map(|since| (end.to_string(), format!("still waiting, since {since}"))));
        let width = lines.iter().map(|line| line.0.len()).max().unwrap_or(0);
        let lines: Vec<_> = lines.iter().map(|(time, what)| format!("at {time:<width$}  {what}")).collect();
        Self { firings, end, text: lines.join("\n") }
    }

    /// The firings, in order.
    pub fn firings(&self) -> &[(Time, Transition)] {
        &self.firings
    }

    /// When the finding is there: at the last firing, or once a deadline has passed.
    pub fn end(&self) -> Time {
        self.end
    }
}

/// A line for each firing.
impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
