use scaena::prelude::*;

#[derive(Default)]
struct Cell {
    rate: f64,
}

fn main() {
    let _ = Experiment::new(|_: &Cell, _| Ok(()));
    let _ = table::read::<Cell>("cells.csv");
}
