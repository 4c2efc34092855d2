use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, input orders }
        invariant raw + bussy == 12;
        invariant raw * free == 12;
        invariant orders == 0;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
