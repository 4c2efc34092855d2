pub enum Event {
    Go,
    Stop,
    Load(String),
}

scaena::statechart! {
    chart Door on Event {
        state Shut {
            on Go => Opne;
            on Stop => Pick
            when true => Shut;
        }
        choice Pick { if true => Open; }
        state Open { on _ => {} on Go => End; }
        final End { on Go => Shut; }
    }
}

fn main() {
    let mut door = Door::new();
    door.start().unwrap();
    assert!(door.is_in(DoorState::Shut));
}
