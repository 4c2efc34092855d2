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
