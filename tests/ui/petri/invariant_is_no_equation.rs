use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        invariant free + busy <= 1;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
