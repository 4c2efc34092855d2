pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { always => Pick; }
        choice Pick { else => Open; }
        state Open { always => Shut; }
    }
}

fn main() {}
