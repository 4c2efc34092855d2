//! The examples' own models, against figures from theory or from an independent simulation.

mod connection;
pub mod devstone;
mod kettle;
mod manufacturing;
pub mod processors;
mod shortest_path;
