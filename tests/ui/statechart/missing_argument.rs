pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Open; }
        state Open(angle: u8) { entry { println!("{angle}"); } }
    }
}

fn main() {}
