pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            let key: String = String::new();
            on Go => { drop(key); }
        }
    }
}

fn main() {}
