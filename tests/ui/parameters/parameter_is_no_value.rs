use scaena::prelude::*;

#[derive(Default)]
struct Rates;

#[derive(Parameters)]
struct Cell {
    rates: Rates,
}

fn main() {}
