pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        stat Shut { on Go => Open; }
        state Open { entyr {} }
    }
}

fn main() {
    let mut door = Door::new();
    door.start().unwrap();
    assert!(door.is_in(DoorState::Shut));
}
