pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            let n = 0;
            on Go => { n += 1; }
        }
    }
}

fn main() {}
