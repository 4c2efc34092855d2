pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Load(key) => { key.parse::<u8>()?; } }
    }
}

fn main() {}
