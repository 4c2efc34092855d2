pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door(Vec<u8>) on Event {
        state Shut {
            let keys: Vec<u8> = Vec::new();
            on Go if self.pop().is_some() => {}
            on Stop if keys.pop().is_some() => {}
        }
    }
}

fn main() {}
