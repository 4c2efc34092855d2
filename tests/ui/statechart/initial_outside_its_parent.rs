pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { initial Open; state Locked; }
        state Open;
    }
}

fn main() {}
