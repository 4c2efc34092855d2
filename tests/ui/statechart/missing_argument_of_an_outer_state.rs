pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Wide; }
        state Open(angle: u8) { state Wide; }
    }
}

fn main() {}
