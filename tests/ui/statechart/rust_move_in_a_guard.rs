pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Load(key) if key.into_bytes().is_empty() => {} }
    }
}

fn main() {}
