use scaena::prelude::*;

struct Ring;

fn ring(bell: Addr<Ring>, cx: &mut Context<()>) {
    cx.send(bell, 5);
    cx.send("bell", Ring);
}

fn main() {}
