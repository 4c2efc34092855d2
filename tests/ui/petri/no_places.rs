use scaena::prelude::*;

petri_net! {
    net Press {
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
