//! What ends a distributed run.

use std::fmt;

use crate::kernel::RunError;

/// Why a distributed run ended early. Every worker ends with the same cause.
#[derive(Clone)]
#[non_exhaustive]
pub enum ClusterError {
    /// The model failed, as it would have in a [`Simulation`](crate::Simulation).
    Run(RunError),
    /// A worker could not build the model, panicked or was stuck; the text names it.
    Worker(String),
    /// A process did not join, ended or fell silent; the text names it.
    Lost(String),
    /// The workers could not be brought together; the text says why.
    Setup(String),
}

impl From<RunError> for ClusterError {
    fn from(error: RunError) -> Self {
        Self::Run(error)
    }
}

impl fmt::Display for ClusterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Run(error) => error.fmt(f),
            Self::Worker(text) | Self::Lost(text) | Self::Setup(text) => f.write_str(text),
        }
    }
}

/// The same text as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for ClusterError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ClusterError {}
