pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut { #[local] on Go => Lock; state Lock; }
    }
}

fn main() {}
