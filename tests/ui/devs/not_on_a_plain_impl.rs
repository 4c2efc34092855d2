use scaena::prelude::*;

#[devs_atomic(phases(Idle))]
struct Oven;

#[devs_atomic(phases(Idle))]
impl Default for Oven {
    fn default() -> Self { Oven }
}

fn main() {}
