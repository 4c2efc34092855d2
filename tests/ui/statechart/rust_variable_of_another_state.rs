pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { let n: u8 = 0; on Go => Open; }
        state Open { entry { n += 1; } }
    }
}

fn main() {}
