//! The integration tests, a module for each behaviour.

mod experiment;
mod kernel;
mod petri;
mod table;
