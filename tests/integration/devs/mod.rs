//! Parallel DEVS.

mod bags;
mod choices;
mod cost;
mod diagrams;
mod erratic;
mod errors;
mod forms;
mod parts;
mod populations;
mod random_models;
mod structure;
mod textbook;
mod timing;
