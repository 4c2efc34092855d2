pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door(u8) on Event {
        state Shut {
            let n: u8 = "none";
            on Go if n => Open(true);
            after 5 => Shut;
            entry { *self = 1.5; }
        }
        state Open(angle: u8);
    }
}

fn main() {}
