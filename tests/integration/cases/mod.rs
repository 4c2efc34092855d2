//! The examples' own models, against figures from theory or from an independent simulation.

mod connection;
mod kettle;
mod manufacturing;
