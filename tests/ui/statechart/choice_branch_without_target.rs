pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Pick; }
        choice Pick { if true => {} else => Shut; }
    }
}

fn main() {}
