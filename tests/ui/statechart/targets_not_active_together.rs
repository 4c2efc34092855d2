pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Open & Shut; }
        state Open;
    }
}

fn main() {}
