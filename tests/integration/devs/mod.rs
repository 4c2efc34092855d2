//! Parallel DEVS.

mod bags;
mod cost;
mod diagrams;
mod erratic;
mod errors;
mod forms;
mod parts;
mod random_models;
mod structure;
mod textbook;
mod timing;
