use scaena::prelude::*;

#[derive(Parameters)]
struct Cell(f64);

#[derive(Row)]
enum Road {
    Open,
}

fn main() {}
