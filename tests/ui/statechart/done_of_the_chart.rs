pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        done => {}
        final End;
    }
}

fn main() {}
