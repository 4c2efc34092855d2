//! Parallel DEVS.

mod diagrams;
