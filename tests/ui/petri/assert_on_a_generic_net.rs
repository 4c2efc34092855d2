use scaena::prelude::*;

petri_net! {
    net Press<const N: usize> {
        places { raw = N }
        assert bounded;
    }
}

fn main() {
    Model::new().add("press", Press::<2>::new());
}
