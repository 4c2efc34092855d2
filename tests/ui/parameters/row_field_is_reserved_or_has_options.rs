use scaena::prelude::*;

#[derive(Row)]
struct Visit {
    replication: u64,
    #[param(min = 0.0)]
    waited: f64,
}

fn main() {}
