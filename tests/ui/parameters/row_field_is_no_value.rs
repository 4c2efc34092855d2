use scaena::prelude::*;

struct City;

#[derive(Row)]
struct Road {
    from: City,
}

fn main() {}
