//! Grids, planes, networks and groups.

mod brute_force;
mod layouts;
mod lives;

use scaena::kernel::ActorId;
use scaena::prelude::*;

fn agents(model: &Model, count: usize) -> Vec<ActorId> {
    (0..count).map(|_| model.probe::<()>().id()).collect()
}
