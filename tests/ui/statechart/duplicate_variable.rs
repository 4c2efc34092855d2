pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { let n: u8 = 0; let n: u8 = 1; }
    }
}

fn main() {}
