pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            always => { cx.raise(Event::Stop); }
            on Stop => Open;
        }
        state Open;
    }
}

fn main() {}
