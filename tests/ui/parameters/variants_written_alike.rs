use scaena::prelude::*;

#[derive(Value)]
enum Policy {
    Fifo,
    FIFO,
}

fn main() {}
