pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        history Back;
        state Shut { on Go => Back; }
    }
}

fn main() {}
