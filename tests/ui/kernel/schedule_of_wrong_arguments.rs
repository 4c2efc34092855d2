use scaena::prelude::*;

struct Ring;

fn ring(cx: &mut Context<Ring>) {
    cx.schedule("soon", Ring);
    cx.schedule(Exp::new(1.0), Ring);
    cx.schedule(1.0, "ring");
}

fn main() {}
