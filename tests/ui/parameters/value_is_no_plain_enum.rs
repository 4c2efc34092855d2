use scaena::prelude::*;

#[derive(Value)]
struct Rate(f64);

#[derive(Value)]
enum Policy {
    Fifo,
    Batch(u32),
}

fn main() {}
