use scaena::prelude::*;

petri_net! {
    net Press(u32) {
        places { raw = *self, busy }
        assert bounded;
        assert never busy > *self with 3;
    }
}

fn main() {
    Model::new().add("press", Press::new(1));
}
