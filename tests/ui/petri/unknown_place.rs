use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw + fre -> busy;
        ship: done -> lorry;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
