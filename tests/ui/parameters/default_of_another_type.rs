use scaena::prelude::*;

#[derive(Parameters)]
struct Cell {
    #[param(default = 1.5)]
    places: u32,
    #[param(default = 1)]
    is_open: bool,
}

fn main() {}
