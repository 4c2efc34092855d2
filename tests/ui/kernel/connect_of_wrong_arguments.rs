use scaena::prelude::*;

fn wire(model: &Model, presses: Port<u32>, bell: Addr<()>) {
    model.connect(presses, bell);
    model.connect(bell, presses);
}

fn main() {}
