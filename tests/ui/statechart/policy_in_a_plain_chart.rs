pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    #[policy(Random)]
    chart Door on Event {
        state Shut { #[weight(2)] on Go => Shut; on Go => {} }
    }
}

fn main() {}
