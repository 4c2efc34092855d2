pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    actor Door on Event with u8 {
        state Shut { entry { *cx.io = 1; } }
    }
}

fn main() {}
