pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { history Back => Deep; deep history Deep; state Locked; }
    }
}

fn main() {}
