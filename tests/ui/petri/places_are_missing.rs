use scaena::prelude::*;

petri_net! {
    net Press {
        load: raw -> busy;
        finish: busy -> raw;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
