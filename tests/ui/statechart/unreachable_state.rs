pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut;
        state Open { state Wide; }
        #[allow(unreachable)]
        state Spare;
    }
}

fn main() {}
