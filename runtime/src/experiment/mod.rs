//! Experiments: a model function and a struct of [`Parameters`] make a complete program.
//!
//! An [`Experiment`] runs the model at every point of a grid, several times each, and gives a [`Study`] with
//! an [`Estimate`] for each point and figure.

// Each module uses only those before it.
mod settings;

mod study;

mod plan;

mod running;

mod outputs;

mod report;

mod replication;

mod recorder;

mod deciding;

mod runner;

mod cli;

mod builder;

pub use builder::Experiment;
pub use outputs::trace::Trace;
pub use scaena_macros::Parameters;
pub use settings::limit::Limit;
pub use settings::machine_kind::MachineKind;
pub use settings::parameters::Parameters;
pub use study::error::ExperimentError;
pub use study::estimate::Estimate;
pub use study::findings::Optimum;
pub use study::{Failure, Point, Study};

/// What the derives emit paths to.
pub(crate) mod private {
    pub use super::settings::parameters::{FromInteger, FromLiteral, Parameters, Visitor, mistaken};
    pub use crate::table::TableError;
    pub use crate::table::row::{Cells, Row};
    pub use crate::table::sheet::Column;
    pub use crate::table::value::{Value, choose, one_of};
}
