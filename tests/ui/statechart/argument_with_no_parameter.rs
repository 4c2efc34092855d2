pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Load(key) => Open(key); }
        state Open;
    }
}

fn main() {}
