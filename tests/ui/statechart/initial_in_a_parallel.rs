pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut { initial Lock; state Lock; state Light; }
    }
}

fn main() {}
