use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        a: raw -> !busy;
        b: raw * 2 -> busy;
        c: raw, free -> busy;
        d: raw => busy;
        e: raw -> ;
        f: done -> after 1.0;
        g: () -> raw after 1 servers unlimited;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
