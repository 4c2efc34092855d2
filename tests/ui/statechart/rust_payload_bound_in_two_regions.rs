pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut {
            state Lock { on Load(key) => { drop(key); } }
            state Light { on Load(key) => { drop(key); } }
        }
    }
}

fn main() {}
