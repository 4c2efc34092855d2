scaena::statechart! {
    chart Door {
        state Shut;
    }
}

fn main() {
    let mut door = Door::new();
    door.start().unwrap();
    assert!(door.is_in(DoorState::Shut));
}
