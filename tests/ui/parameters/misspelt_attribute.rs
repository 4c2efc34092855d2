use scaena::prelude::*;

#[derive(Parameters)]
struct Cell {
    #[param(defualt = 1.0)]
    rate: f64,
    #[param(min = 1, min = 2)]
    places: u32,
}

fn main() {}
