pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut { state Lock; choice Pick { else => Lock; } }
    }
}

fn main() {}
