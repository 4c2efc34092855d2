pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Open(1); }
        state Open(u8);
    }
}

fn main() {
    let _ = DoorState::Open;
}
