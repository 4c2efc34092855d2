pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chrat Door on Event {
        state Shut;
    }
}

fn main() {
    let mut door = Door::new();
    door.start().unwrap();
    assert!(door.is_in(DoorState::Shut));
}
