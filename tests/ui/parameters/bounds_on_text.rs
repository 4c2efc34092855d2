use scaena::prelude::*;

#[derive(Parameters)]
struct Cell {
    #[param(min = 1)]
    name: String,
}

fn main() {}
