//! Partitions, migration and the distributed machines. The processes of these tests meet on loopback only.

#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../examples/central_station/main.rs"]
mod central_station;
#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../examples/phold/main.rs"]
mod phold;
#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../examples/tank/main.rs"]
mod tank;

mod cases;
mod common;
mod flags;
mod hosts;
mod live;
mod migration;
mod moving;
mod order;
mod processes;
mod random_models;
mod recordings;
mod rules;
