//! Petri nets.

mod builder;
mod classes;
mod drawing;
mod formulas;
mod mangled;
mod markings;
mod markov;
mod nets;
mod other_tools;
mod pnml;
mod responses;
mod round_trip;
mod run;
mod structure;
mod tina;
mod tool;
mod verdicts;
