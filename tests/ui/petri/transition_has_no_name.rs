use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        raw -> busy;
        finish: busy -> done;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
