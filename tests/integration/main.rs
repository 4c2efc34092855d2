//! The integration tests, a module for each behaviour.

mod action;
mod book;
mod cases;
mod chart;
mod check;
mod contexts;
mod devs;
mod experiment;
mod inputs;
mod kernel;
mod layers;
mod live;
mod petri;
mod process;
#[path = "../release/mod.rs"]
mod release;
mod space;
mod table;
