//! The threads, machines and workers on which replications run.

pub(super) mod machines;
pub(super) mod panics;
pub(super) mod pool;
pub(super) mod progress;
#[cfg_attr(not(feature = "cluster"), path = "no_workers.rs")]
pub(super) mod workers;
