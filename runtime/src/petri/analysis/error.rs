//! Why an analysis gave no answer.

use std::{error, fmt};

/// Why an analysis gave no answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The net has more states than the [limit](super::Analysis::limit), and may be unbounded.
    #[non_exhaustive]
    TooManyStates {
        /// The limit.
        limit: usize,
        /// The place that had grown most in the last state found, and its tokens there.
        growing: Option<(String, u64)>,
    },
    /// The states fill more than the [memory limit](super::Analysis::memory_limit).
    #[non_exhaustive]
    TooMuchMemory {
        /// The limit, in bytes.
        limit: usize,
    },
    /// A place can hold more than [`MAX_TOKENS`](crate::petri::MAX_TOKENS).
    #[non_exhaustive]
    Overflow {
        /// Its name.
        place: String,
    },
    /// The class graph cannot stand for a transition.
    #[non_exhaustive]
    Unsupported {
        /// Its name.
        transition: String,
        /// What about it is beyond the graph.
        reason: &'static str,
    },
    /// A sequence given to [`follow`](super::Analysis::follow) is impossible.
    #[non_exhaustive]
    CannotFire {
        /// How many firings came before the impossible one.
        position: usize,
        /// The name of the transition that cannot fire.
        transition: String,
        /// The names of those that can.
        possible: Vec<String>,
    },
    /// A condition reads an input place, whose tokens the analysis does not count.
    #[non_exhaustive]
    ReadsInput {
        /// Its name.
        place: String,
    },
    /// A transition keeps the net from being a Markov chain.
    #[non_exhaustive]
    NotMarkovian {
        /// Its name.
        transition: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A calculation gave no result that can be trusted.
    #[non_exhaustive]
    Unsolved {
        /// Why.
        reason: String,
    },
}

impl fmt::Display for AnalysisError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooManyStates { limit, growing } => {
                write!(
                    f,
                    "stopped at the limit of {limit} states: the net is unbounded, or needs a higher limit"
                )?;
                growing.iter().try_for_each(|(place, tokens)| write!(f, " (`{place}` had grown to {tokens})"))
            }
            Self::TooMuchMemory { limit } => {
                write!(
                    f,
                    "stopped at the memory limit of {limit} bytes: the net is unbounded, or needs \
                     a higher limit"
                )
            }
            Self::Overflow { place } => {
                write!(f, "place `{place}` overflows: it can get more than 2^63 - 1 tokens")
            }
            Self::Unsupported { transition, reason } => {
                write!(f, "the net has no state class graph: transition `{transition}` {reason}")
            }
            Self::ReadsInput { place } => {
                write!(f, "the condition reads `{place}`, an input place with any number of tokens")
            }
            Self::NotMarkovian { transition, reason } => {
                write!(f, "transition `{transition}` keeps the net from being solved: {reason}")
            }
            Self::Unsolved { reason } => f.write_str(reason),
            Self::CannotFire { position, transition, possible } => {
                write!(f, "`{transition}` cannot be firing number {}: ", position + 1)?;
                match possible.as_slice() {
                    [] => f.write_str("nothing can fire there"),
                    names => write!(f, "only `{}` can", names.join("`, `")),
                }
            }
        }
    }
}

impl error::Error for AnalysisError {}
