use scaena::prelude::*;

struct Oven;

#[devs_atomic(phases(Idle), inputs(dough: u32, stop: ()), outputs(bread: u32))]
impl Oven {
    #[external(Idle)]
    fn load(&mut self, me: OvenPorts, cx: &AtomicContext) {
        cx.send(me.dough, 1);
    }
}

fn main() {}
