use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within [1, 2];
        finish: busy[1, 2] -> done rule and;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
