pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { #[resum] after std::time::Duration::ZERO => {} }
    }
}

fn main() {}
