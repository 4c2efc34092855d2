//! An outer transition that wins over those inside.

use scaena::prelude::*;

#[derive(Clone)]
enum Event {
    Trip(u8),
}

statechart! { chart Motor on Event emits &'static str { state Turning { on Trip => { cx.emit("motor"); } } } }

statechart! {
    chart Charger on Event emits &'static str {
        parallel Powered {
            state Display { state Blank { on Trip => Warning { cx.emit("display"); } } state Warning; }
            state Power {
                parallel Charging {
                    #[preempts] on Trip(level) if level > 1 => Safe { cx.emit("safe"); }
                    state Current { state Full { on Trip => Reduced { cx.emit("reduced"); } } state Reduced; }
                    state Fan { run motor: Motor = Motor::new(); }
                }
                state Safe;
            }
        }
    }
}

#[test]
fn it_wins_inside_its_state_and_leaves_other_regions_alone() {
    for (level, expected) in [(1, &["motor", "display", "reduced"][..]), (2, &["display", "safe"])] {
        let (mut charger, mut log) = (Charger::new(), Vec::new());
        charger.start(drop).unwrap();
        charger.dispatch(Event::Trip(level), |line| log.push(line)).unwrap();
        assert_eq!((&log[..], charger.is_in(ChargerState::Safe)), (expected, level == 2));
    }
}
