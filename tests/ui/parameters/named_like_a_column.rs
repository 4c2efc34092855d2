use scaena::prelude::*;

#[derive(Parameters)]
struct Cell {
    n: u32,
    mean: f64,
}

fn main() {}
