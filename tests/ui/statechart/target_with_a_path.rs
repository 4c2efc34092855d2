pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => DoorState::Open; }
        state Open;
    }
}

fn main() {}
