//! Petri nets.

mod builder;
