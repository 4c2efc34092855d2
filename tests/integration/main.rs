//! The integration tests, a module for each behaviour.

mod cases;
mod chart;
mod devs;
mod experiment;
mod kernel;
mod petri;
mod space;
mod table;
mod ui;
