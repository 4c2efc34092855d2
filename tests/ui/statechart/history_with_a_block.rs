pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { history Back => Locked {} state Locked; }
    }
}

fn main() {}
