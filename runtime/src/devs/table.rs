//! An atomic's phases and transitions as data, which the macro emits for its diagram.

/// An atomic's phases and transitions, for diagrams and names.
#[derive(Debug)]
pub struct Table {
    /// The name of the type.
    pub name: &'static str,
    /// Each phase's name, and those of its `time_advance` and `output` methods or else nothing.
    pub phases: &'static [(&'static str, &'static str, &'static str)],
    /// The phases that it can start in.
    pub initial: &'static [usize],
    /// The source, the target unless the deadline is kept, the cause, and the method with the ports that it takes.
    pub transitions: &'static [(usize, Option<usize>, Cause, &'static str)],
}

/// The kind of a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The deadline has come.
    Internal,
    /// Input has come.
    External,
    /// Both at once.
    Confluent,
}
