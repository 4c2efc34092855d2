use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        assert bounded with 3;
        assert live always;
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
