use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, busy, done, raw }
        load: raw -> busy;
        load: busy -> done;
        done: done -> ();
        Load: done -> raw;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
