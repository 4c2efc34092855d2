pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { history Back => Open; state Locked; }
        state Open;
    }
}

fn main() {}
