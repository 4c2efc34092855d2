//! The threads, machines and workers on which replications run.

// Each file uses only those before it.
pub(super) mod panics;

pub(super) mod progress;

pub(super) mod pool;

pub(super) mod machines;

#[cfg_attr(not(feature = "cluster"), path = "no_workers.rs")]
pub(super) mod workers;
