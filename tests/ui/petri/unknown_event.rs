use scaena::prelude::*;

enum Event {
    Start,
    Load(u32),
}

petri_net! {
    net Press on Event {
        places { raw = 12, free = 1, busy, done }
        load: raw -> busy on Lod(count) if count > 1 { println!("{count}"); }
    }
}

fn main() {
    Model::new().add("press", Press::new());
}
