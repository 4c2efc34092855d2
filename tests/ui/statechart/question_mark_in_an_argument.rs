pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event fails std::num::ParseIntError {
        state Shut { on Load(key) => Open(key.parse()?); }
        state Open(angle: u8);
    }
}

fn main() {}
