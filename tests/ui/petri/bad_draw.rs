use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within 1.0..=2.0 draw earlest;
        finish: busy -> done after 1.0 draw latest;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
