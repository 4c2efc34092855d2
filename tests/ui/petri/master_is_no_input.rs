use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw[1.0..=2.0] + free -> busy rule and_master(busy);
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
