pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut { on Go => Opne; }
        state Open;
    }
}

fn main() {
    let mut door = Door::new();
    door.start().unwrap();
    assert!(door.is_in(DoorState::Shut));
}
