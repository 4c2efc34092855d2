pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut {
            state Lock { final Locked; }
            state Light { state Lit; }
            done => Shut;
        }
    }
}

fn main() {}
