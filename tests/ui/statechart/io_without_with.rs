pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go if cx.io.is_ready() => {} }
    }
}

fn main() {}
