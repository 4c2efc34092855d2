pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            let luck: bool = cx.chance(0.5);
            after cx.sample(1) => Open(cx.sample(2));
        }
        state Open(angle: u8);
    }
}

fn main() {}
