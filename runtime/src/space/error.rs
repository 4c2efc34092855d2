//! Why an agent cannot be put somewhere.

use std::fmt;

/// Why a space refused a change. Each variant has the space's name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields' names say what they are")]
pub enum SpaceError {
    /// The space has no such cell, point or node.
    #[non_exhaustive]
    Outside { space: String, position: String },
    /// The grid holds one agent to a cell, and this cell has one.
    #[non_exhaustive]
    Taken { space: String, position: String },
    /// The agent was to move, and is not in the space.
    #[non_exhaustive]
    Absent { space: String, agent: String },
    /// The agent has retired, or is of another model.
    #[non_exhaustive]
    Gone { space: String, agent: String },
    /// The weight of a link is negative or not finite.
    #[non_exhaustive]
    Weight { space: String, weight: f64 },
}

impl fmt::Display for SpaceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Outside { space, position } => write!(f, "the position {position} lies outside `{space}`"),
            Self::Taken { space, position } => write!(f, "the cell {position} of `{space}` is taken"),
            Self::Absent { space, agent } => write!(f, "`{agent}` is not in `{space}`; `place` it first"),
            Self::Gone { space, agent } => write!(f, "{agent} cannot be put in `{space}`"),
            Self::Weight { space, weight } => {
                write!(f, "a link of `{space}` needs a weight that is finite and not negative, not {weight}")
            }
        }
    }
}

impl std::error::Error for SpaceError {}
