use scaena::prelude::*;

#[derive(Parameters)]
struct Cell {
    #[param(default = -1.0, min = 0.0)]
    low: f64,
    #[param(default = 2, max = 1)]
    high: f64,
    #[param(min = 5, max = 1)]
    crossed: u32,
}

fn main() {}
