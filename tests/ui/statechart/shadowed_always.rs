pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { always => Open; always if false => Shut; }
        state Open;
    }
}

fn main() {}
