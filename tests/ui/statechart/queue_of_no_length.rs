pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    #[queue(0)]
    chart Door on Event {
        state Shut;
    }
}

fn main() {}
