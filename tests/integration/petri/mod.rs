//! Petri nets.

mod builder;
mod classes;
mod markings;
mod nets;
mod verdicts;
