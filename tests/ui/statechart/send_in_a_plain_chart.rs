pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door(scaena::prelude::Addr<u8>) on Event {
        state Shut { on Go => { cx.send(*self, 1); } }
    }
}

fn main() {}
