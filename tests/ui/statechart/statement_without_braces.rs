pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door(String) on Event {
        state Shut { on Go => self.push('a'); on Stop => println!(); }
    }
}

fn main() {}
