pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Pick; }
        choice Pick { on Stop => Shut; else => Shut; }
    }
}

fn main() {}
