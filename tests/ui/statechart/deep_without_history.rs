pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { deep Back; state Locked { on Go => Back; } }
    }
}

fn main() {}
