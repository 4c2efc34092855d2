use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy within 2.0..=1.0;
        finish: busy -> done within 2.0..2.0;
        pack: done -> () within -1.0..;
        wait: free -> free within 5.0;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
