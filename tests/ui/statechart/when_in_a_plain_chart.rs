pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { when true => Open; }
        state Open;
    }
}

fn main() {}
