use scaena::prelude::*;

enum Event {
    Start,
    Load(u32),
}

petri_net! {
    net Press on Event {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy on Start after 2.0;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
