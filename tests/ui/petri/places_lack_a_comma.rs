use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12 busy }
        load: raw -> busy;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
