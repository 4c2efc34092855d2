pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { entry { cx.emit(1); } }
    }
}

fn main() {}
