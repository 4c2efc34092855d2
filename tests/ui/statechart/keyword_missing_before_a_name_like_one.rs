pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { Done => Open; Exit => Open; }
        state Open;
    }
}

fn main() {}
