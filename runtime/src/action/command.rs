//! The messages of a pool.

use super::job::Job;
use super::report::Report;
use super::ticket::{Order, Reply};

pub(super) enum Command {
    Submit(Box<Job>),
    /// For the action whose ticket has this number.
    Order(u64, Order, Option<Reply>),
    /// A simulated action's time is up.
    Complete(u64),
    /// A rest of a unit begins or ends, by the indices of the unit and of its behaviour.
    Rest(usize, usize),
    Report(Box<Report>),
}

impl Command {
    /// What traces call it.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Submit(_) => "submit",
            Self::Order(_, Order::Run, _) => "resume",
            Self::Order(_, Order::Suspend, _) => "suspend",
            Self::Order(_, Order::Stop, _) => "stop",
            Self::Complete(_) => "complete",
            Self::Rest(..) => "rest",
            Self::Report(_) => "report",
        }
    }
}
