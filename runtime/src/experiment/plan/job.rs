//! One replication of one point, and what builds its model.

use std::sync::{Arc, OnceLock};

use crate::kernel::{Model, Result};

/// Builds the model of one point, whose parameters and input it holds.
pub(crate) type Builder = dyn Fn(&Model) -> Result<()> + Send + Sync;

/// Loads the input of the point with these values, and gives its builder.
pub(crate) type Prepare = dyn Fn(&[String]) -> Result<Box<Builder>> + Send + Sync;

/// Shared by the jobs of a point. The first to run loads the input, and the last one frees it.
pub(crate) type SharedBuilder = Arc<OnceLock<Result<Box<Builder>, String>>>;

/// One replication of one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Job {
    pub(crate) point: usize,
    pub(crate) replication: u64,
}
