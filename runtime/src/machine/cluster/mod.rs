//! One model on several threads or hosts.
//!
//! Every worker builds the whole model with the same function, and runs every nth partition. Timely dataflow
//! carries the parcels, and knows the least stamp that can still arrive.

mod alarm;
mod clocks;
mod dataflow;
mod ending;
mod error;
mod hosts;
mod job;
mod live;
mod pace;
mod recordings;
mod simulation;
mod worker_threads;
mod workers;

pub use error::ClusterError;
pub use live::{DistributedConcurrent, DistributedRealTime};
pub use simulation::DistributedSimulation;
pub use workers::Cluster;
