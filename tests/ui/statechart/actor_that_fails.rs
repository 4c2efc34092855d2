pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    actor Door on Event fails std::fmt::Error {
        state Shut { entry { Err(std::fmt::Error)?; } }
    }
}

fn main() {}
