//! What goes wrong in a handler, and what ends a run.

use std::fmt;
use std::sync::Arc;

use crate::Time;

/// Any error. Handlers and model functions return it, so `?` works on whatever they call.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// A `Result` whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run ended early, with the actor and the time.
///
/// The run cannot go on, and every later call returns the same error. Its results stay readable.
#[derive(Clone)]
pub struct RunError {
    pub(super) kind: RunErrorKind,
    pub(super) actor: Option<String>,
    pub(super) time: Time,
}

/// The cause of a [`RunError`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum RunErrorKind {
    /// A delay was negative or NaN, or a time lay in the past by this much.
    InvalidDelay(Time),
    /// The actor was reserved and never installed.
    NotInstalled,
    /// An address or another handle was made by a different model.
    ForeignHandle,
    /// Two components, statistics, metrics or streams have this name.
    DuplicateName(String),
    /// One instant went through more rounds than the limit. These actors ran in the last ones.
    ZeroTimeLoop(Vec<String>),
    /// These ports are connected in a ring with no component in it.
    CouplingCycle(Vec<String>),
    /// A setting or an argument is out of range; the text says which.
    Invalid(String),
    /// A handler returned this error.
    Handler(Arc<dyn std::error::Error + Send + Sync>),
}

impl RunError {
    /// The cause.
    pub fn kind(&self) -> &RunErrorKind {
        &self.kind
    }

    /// The actor at fault; `None` if it was the code that builds or runs the model.
    pub fn actor(&self) -> Option<&str> {
        self.actor.as_deref()
    }

    /// The model time at which it happened.
    pub fn time(&self) -> Time {
        self.time
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(actor) = &self.actor {
            write!(f, "`{actor}` ")?;
        }
        write!(f, "at time {}: {}", self.time, self.kind)
    }
}

/// The same text as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for RunError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.kind {
            RunErrorKind::Handler(error) => error.source(),
            _ => None,
        }
    }
}

impl fmt::Display for RunErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidDelay(delay) if delay.is_nan() => f.write_str("a delay is NaN"),
            Self::InvalidDelay(delay) => write!(f, "a delay of {delay} lies in the past"),
            Self::NotInstalled => f.write_str("it was reserved and never installed; call `model.install`"),
            Self::ForeignHandle => f.write_str("an address or handle belongs to another model"),
            Self::DuplicateName(name) => write!(f, "the name `{name}` is used twice"),
            Self::ZeroTimeLoop(actors) => write!(
                f,
                "time cannot advance, because of a loop with no delay through {}; if so many rounds at one \
                 instant are meant, raise `model.set_round_limit`",
                list(actors)
            ),
            Self::CouplingCycle(ports) => {
                write!(f, "{} are connected in a ring with no component in it", list(ports))
            }
            Self::Invalid(text) => f.write_str(text),
            Self::Handler(error) => fmt::Display::fmt(error, f),
        }
    }
}

/// The first few names in backticks, and how many more there are.
fn list(names: &[String]) -> String {
    const SHOWN: usize = 8;
    let mut parts: Vec<_> = names.iter().take(SHOWN).map(|name| format!("`{name}`")).collect();
    if names.len() > SHOWN {
        parts.push(format!("{} more", names.len() - SHOWN));
    }
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}
