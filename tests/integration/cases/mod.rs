//! The examples' own models, against figures from theory or from an independent simulation.

pub(crate) mod approval;
pub(crate) mod batch_queue;
pub(crate) mod central_station;
pub(crate) mod checksums;
mod connection;
pub mod devstone;
pub(crate) mod emergency;
pub mod epidemic;
mod fire;
mod inventory;
pub(crate) mod kettle;
pub(crate) mod lip_sync;
pub(crate) mod manufacturing;
mod orders;
pub(crate) mod plants;
pub mod processors;
pub(crate) mod retry;
pub(crate) mod shortest_path;
