pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { history Back; on Go => Back; }
    }
}

fn main() {}
