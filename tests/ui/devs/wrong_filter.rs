use scaena::prelude::*;

struct Oven;

#[devs_atomic(phases(Idle), inputs(dough: u32, stop: ()), outputs(bread: u32))]
impl Oven {
    #[external(Idle, on stop)]
    fn load(&mut self, _dough: &[u32]) {}

    #[external(Idle, on bread)]
    fn take(&mut self) {}

    #[external(Idle, discard)]
    fn halt(&mut self) {}
}

fn main() {}
