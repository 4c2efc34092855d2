use scaena::prelude::*;

petri_net! {
    net Press(u32) {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy if std::mem::take(self) > 0;
    }
}

fn main() {
    Model::new().add("press", Press::new(1));
}
