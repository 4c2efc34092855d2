//! The units that serve the stations. The scenarios differ in nothing else.

use scaena::action::{FixedPriority, Maintenance, Overheating, Pool};
use scaena::prelude::*;

pub fn of_scenario(scenario: u8) -> Environment {
    let [s1, s2, s3, s4] = match scenario {
        1 => [(); 4].map(|()| Pool::unlimited()),
        2 => limited([3, 1, 2, 2]),
        3 => limited([3, 1, 2, 2]).map(|pool| pool.incremental(0.75)),
        _ => limited([3, 2, 3, 2]),
    };
    Environment::new().pool("s1.pool", s1).pool("s2.pool", s2).pool("s3.pool", s3).pool("s4.pool", s4)
}

fn limited(units: [usize; 4]) -> [Pool; 4] {
    let [s1, s2, s3, s4] = units.map(|units| Pool::of(units).scheduler(FixedPriority));
    let overheating = |pool: Pool| pool.behaviour(Overheating::above(0.8, 200.0));
    [s1.behaviour(Maintenance::after_uses(500, 200.0)), overheating(s2), overheating(s3), overheating(s4)]
}
