use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        a: raw[1.0..] -> () rule weakand;
        b: raw[1.0..] -> () rule master;
        c: raw[1.0..] -> () rule and(raw);
        d: () -> raw rule or;
        e: raw[1.0..] -> ();
        f: raw -> done[1.0..] rule and;
        g: raw[1.0..] -> () rule and servers 2;
        h: raw[1.0..] + fre -> () rule master(fre);
        i: rw[1.0..] -> () rule and;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
