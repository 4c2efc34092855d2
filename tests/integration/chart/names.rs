//! States of one name, names with no prefix, and variables that are read from outside.

use scaena::prelude::*;

enum Event {
    Heat(u8),
    Blow { speed: u8 },
    Rest,
}

statechart! {
    chart Dryer on Event {
        parallel On {
            state Heater {
                state Idle { on Heat(level) if cx.is_in(Fan.Idle) && cx.is_in(Idle) => Running(level); }
                state Running(pub level: u8) {
                    entry { cx.raise(Blow { speed: level + 1 }); }
                    on Rest => Idle;
                }
            }
            state Fan {
                state Idle { on Blow { speed } => Running(speed); }
                state Running(pub speed: u8) { on Rest if !cx.is_in(Heater.Running) => Fan.Idle; }
            }
        }
    }
}

#[test]
fn the_nearest_of_a_name_is_meant() {
    let mut dryer = Dryer::new();
    dryer.start().unwrap();
    dryer.dispatch(Event::Heat(2)).unwrap();
    assert!(dryer.leaves().map(State::name).eq(["Heater.Running", "Fan.Running"]));
    dryer.dispatch(Event::Rest).unwrap();
    assert!(dryer.leaves().eq([DryerState::HeaterIdle, DryerState::FanRunning]));
    assert_eq!((dryer.level(), dryer.speed()), (None, Some(&3)));
    let mut other = Dryer::new();
    other.restore(serde_json::from_str(&serde_json::to_string(&dryer.snapshot()).unwrap()).unwrap()).unwrap();
    assert_eq!((other.configuration(), other.speed()), (dryer.configuration(), Some(&3)));
}

#[test]
fn a_users_own_names_keep_their_meaning() {
    const START: Event = Event::Rest;
    fn reply() -> Event {
        Event::Heat(0)
    }
    statechart! { chart Own on Event { state A { entry { cx.raise(START); cx.raise(reply()); } on Rest => B; } state B { on Heat => C; } state C; } }
    struct OwnSnapshot;
    impl Own {
        fn result(&self) -> bool {
            self.is_in(OwnState::C)
        }

        fn upgrade(&mut self, _: OwnSnapshot) {
            self.start().unwrap();
        }
    }
    let mut own = Own::new();
    own.upgrade(OwnSnapshot);
    assert!(own.result());
}
