pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    actor Door on Event {
        state Shut { #[weight(2)] on Go => Shut; }
    }
}

fn main() {}
