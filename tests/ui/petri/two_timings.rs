use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within 1.0..=2.0 after 3.0;
        finish: busy -> done priority 1 priority 2;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
