pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        entry {}
    }
}

fn main() {
    Door::new().start().unwrap();
}
