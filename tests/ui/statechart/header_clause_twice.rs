pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event emits u8 emits u16 {
        state Shut;
    }
}

fn main() {}
