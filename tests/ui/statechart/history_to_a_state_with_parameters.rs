pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { history Back; state Free { on Go => Locked(1); } state Locked(code: u8); }
    }
}

fn main() {}
