pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Open & Wide; }
        state Open { state Wide; }
    }
}

fn main() {}
