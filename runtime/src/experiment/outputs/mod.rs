//! What is kept of the replications: the summary, and every file but the report.

// Each file uses only those before it.
pub(super) mod files;

pub(super) mod lock;

pub(super) mod summary;

pub(super) mod diagram;

pub(super) mod lines;

pub(super) mod trace;

pub(super) mod tables;

pub(super) mod runs;
