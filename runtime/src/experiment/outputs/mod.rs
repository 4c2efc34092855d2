//! What is kept of the replications: the summary, and every file but the report.

pub(super) mod diagram;
pub(super) mod files;
pub(super) mod runs;
pub(super) mod summary;
pub(super) mod tables;
pub(super) mod trace;
