use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw + free -> busy;
        jam: busy -> ();
        invariant free + busy == 1;
        invariant done == 2;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
