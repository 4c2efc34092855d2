pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door(Dtaa) on Event {
        state Shut { on Go => Shut { self.0 += 1; } }
    }
}

fn main() {}
