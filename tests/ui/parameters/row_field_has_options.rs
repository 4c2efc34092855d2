use scaena::prelude::*;

#[derive(Row)]
struct Visit {
    #[param(min = 0.0)]
    waited: f64,
}

fn main() {}
