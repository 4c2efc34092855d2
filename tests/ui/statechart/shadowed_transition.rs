pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            on Go | Load(_) => Shut;
            on Load(key) if key.is_empty() => {}
            #[allow(shadowed)]
            on Go => {}
        }
    }
}

fn main() {}
