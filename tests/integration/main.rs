//! The integration tests, a module for each behaviour.

mod cases;
mod chart;
mod devs;
mod experiment;
mod kernel;
mod petri;
mod table;
mod ui;
