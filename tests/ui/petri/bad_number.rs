use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 1.5, free = -1, busy, done }
        load: 0 * raw -> busy;
        finish: busy -> done after -1.0;
        pack: done -> () rate 0;
        jam: busy -> () weight 0.0;
        clear: free -> () after 1 servers 0;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
