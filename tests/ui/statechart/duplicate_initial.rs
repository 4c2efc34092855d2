pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        initial Shut;
        initial Open;
        state Shut;
        state Open;
    }
}

fn main() {}
