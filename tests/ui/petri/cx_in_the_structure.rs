use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within 0.0..=cx.now();
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
