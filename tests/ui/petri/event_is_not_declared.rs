use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy on Load(count) if count > 1;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
