use scaena::prelude::*;

petri_net! {
    net Press {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy;
    }
}

fn main() {
    let model = Model::new();
    model.kernel().send(model.add("press", Press::new()).raw, 1);
}
