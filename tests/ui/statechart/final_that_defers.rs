pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => End; }
        final End { defer Go; }
    }
}

fn main() {}
