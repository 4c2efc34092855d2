//! Experiments: a model function and a struct of [`Parameters`] make a complete program.
//!
//! An [`Experiment`] runs the model at every point of a grid, several times each, and gives a [`Study`] with
//! an [`Estimate`] for each point and figure.

mod builder;
mod cli;
mod diagram;
mod distribution;
mod error;
mod estimate;
mod flags;
mod interrupt;
mod limit;
mod machines;
mod output;
mod panics;
mod parameters;
mod plan;
mod points;
mod pool;
mod precision;
mod progress;
mod readable;
mod recorder;
mod replication;
mod report;
mod runner;
mod runs;
mod scenarios;
mod settings;
mod study;
mod summary;
mod sweep;
mod tables;
mod trace;

pub use builder::Experiment;
pub use error::ExperimentError;
pub use estimate::Estimate;
pub use limit::Limit;
pub use machines::MachineKind;
pub use parameters::Parameters;
pub use scaena_macros::Parameters;
pub use study::{Failure, Point, Study};
pub use trace::Trace;

/// What the derives emit paths to.
pub(crate) mod private {
    pub use super::parameters::{FromInteger, Parameters, Visitor, mistaken};
    pub use crate::table::TableError;
    pub use crate::table::row::{Cells, Row};
    pub use crate::table::sheet::Column;
    pub use crate::table::value::{Value, choose, one_of};
}
