pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            on Go => Open
            on Stop => Shut,
        }
        state Open;
    }
}

fn main() {}
