pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event fails std::num::ParseIntError {
        state Shut { on Load(key) if key.parse::<u8>()? > 1 => {} }
    }
}

fn main() {}
