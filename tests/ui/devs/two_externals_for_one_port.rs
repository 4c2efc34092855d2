use scaena::prelude::*;

struct Oven;

#[devs_atomic(phases(Idle), inputs(dough: u32, stop: ()), outputs(bread: u32))]
impl Oven {
    #[external(Idle)]
    fn load(&mut self, _dough: &[u32]) {}

    #[external(Idle)]
    fn halt(&mut self) {}
}

fn main() {}
