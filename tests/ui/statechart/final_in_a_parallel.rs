pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        parallel Shut { state Lock; final End; done => Shut; }
    }
}

fn main() {}
