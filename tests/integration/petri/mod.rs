//! Petri nets.

mod builder;
mod classes;
mod drawing;
mod mangled;
mod markings;
mod nets;
mod other_tools;
mod pnml;
mod round_trip;
mod run;
mod tina;
mod tool;
mod verdicts;
