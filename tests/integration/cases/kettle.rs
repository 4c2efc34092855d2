#[path = "../../../examples/kettle/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;
use scaena_firmware::Command::{Alarm, Beep, Heat};
use scaena_firmware::Event::{Lift, Press, Replace};
use scaena_firmware::{Command, Event, Fault, KEEP_WARM, Kettle, LONGEST_BOIL, SAMPLE};

fn simulate(litres: f64, user: &[(Time, Event)]) -> (Vec<Time>, Vec<Command>) {
    let model = Model::new();
    let (kettle, commands) = (model::build(litres, &model), model.probe());
    model.connect(kettle, commands);
    for &(time, event) in user {
        model.kernel().send_at(time, kettle, event);
    }
    let mut run = Simulation::new(model);
    run.run_until(2400.0).unwrap();
    run.actor(commands).messages().iter().copied().unzip()
}

/// Newton's law for a litre in the jug: the seconds between two temperatures, on the way to `limit`.
fn seconds(from: f64, to: f64, limit: f64) -> Time {
    (150.0 + 4186.0) / 2.0 * ((limit - from) / (limit - to)).ln()
}

#[test]
fn a_litre_boils_and_is_kept_warm_as_newtons_law_says() {
    let (times, commands) = simulate(1.0, &[(0.0, Press)]);
    assert_eq!(commands[..5], [Heat(true), Heat(false), Beep, Heat(true), Heat(false)]);

    // The controller sees a temperature up to a reading and a step of the jug late.
    let late = SAMPLE.as_secs_f64() + 0.1;
    assert!((0.0..late).contains(&(times[1] - seconds(20.0, 99.0, 1020.0))), "{times:?}");
    // In that time the water gains under 0.3 degrees.
    let cooling = seconds(99.0, 78.0, 20.0)..seconds(99.3, 78.0, 20.0) + late;
    assert!(cooling.contains(&(times[3] - times[1])), "{times:?}");
    assert!((times[4] - times[3] - seconds(78.0, 82.0, 1020.0)).abs() < late, "{times:?}");

    assert_eq!(commands.last(), Some(&Heat(false)));
    assert!(times[times.len() - 1] <= times[1] + KEEP_WARM.as_secs_f64());
}

#[test]
fn an_empty_jug_trips_at_the_first_reading_until_it_is_lifted() {
    let (times, commands) =
        simulate(0.0, &[(0.0, Press), (5.0, Press), (6.0, Lift), (7.0, Replace), (8.0, Press)]);
    assert_eq!(commands, [[Heat(true), Heat(false), Alarm(Fault::Dry)]; 2].concat());
    assert_eq!(times, [0.0, 0.5, 0.5, 8.0, 8.5, 8.5]);
}

#[test]
fn water_that_does_not_boil_trips_the_timer() {
    let (times, commands) = simulate(10.0, &[(0.0, Press)]);
    assert_eq!(commands, [Heat(true), Heat(false), Alarm(Fault::TooSlow)]);
    assert_eq!(times[1], LONGEST_BOIL.as_secs_f64());
}

#[test]
fn lifting_the_jug_switches_the_element_off_at_once() {
    let (times, commands) = simulate(1.0, &[(0.0, Press), (30.25, Lift), (31.0, Press), (40.0, Replace)]);
    assert_eq!((times, commands), (vec![0.0, 30.25], vec![Heat(true), Heat(false)]));
}

#[test]
fn the_books_picture_is_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../book/src/kettle.svg");
    let diagram = Kettle::<model::Sensor>::diagram();
    if std::env::var_os("UPDATE_BOOK").is_some() {
        diagram.save(path).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    assert!(stored.lines().eq(diagram.svg().lines()), "run this test with UPDATE_BOOK=1 to draw it again");
}
