//! The examples' own models, against figures from theory or from an independent simulation.

mod approval;
mod batch_queue;
mod central_station;
mod checksums;
mod connection;
pub mod devstone;
mod emergency;
pub mod epidemic;
mod kettle;
mod lip_sync;
mod manufacturing;
pub mod processors;
mod retry;
mod shortest_path;
