pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    actor Door on Event emits u8 {
        state Shut { entry { cx.emit(1); } }
    }
}

fn main() {}
