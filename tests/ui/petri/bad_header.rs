use scaena::prelude::*;

petri_net! {
    net Press for Event {
        places { raw = 12, free = 1, busy, done }
    }
}

fn main() {
    let _: Option<Model> = None;
}
