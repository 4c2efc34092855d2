//! Messages from and to other threads.

use std::sync::mpsc::{Sender, TryRecvError, channel};
use std::thread;

use scaena::kernel::{InletError, ManualClock};
use scaena::prelude::*;

use super::{HeldClock, SECOND, at};

#[test]
fn a_message_arrives_at_the_time_of_its_sending_and_wakes_the_machine() {
    let (model, clock) = (Model::new(), HeldClock::default());
    let (port, wall) = (model.port::<u32>("port"), clock.0.clone());
    let (inlet, outlet) = (model.inlet("inlet", port, 1), model.outlet(port));
    let sender = thread::spawn(move || {
        let echo = |number| {
            inlet.send(number).unwrap();
            let echoed = outlet.recv().unwrap();
            wall.advance(2 * SECOND);
            echoed
        };
        [1, 2, 3].map(echo)
    });
    RealTime::new(model).clock(clock).run().unwrap();
    assert_eq!(sender.join().unwrap(), [(0.0, 1), (2.0, 2), (4.0, 3)]);
}

#[test]
fn a_message_keeps_its_place_among_timers_when_the_run_is_behind() {
    let (model, clock) = (Model::new(), ManualClock::default());
    let (log, wall) = (model.probe(), clock.clone());
    let inlet = model.inlet("inlet", log, 1);
    at(&model, 1.0, move |_| {
        wall.advance(2 * SECOND);
        inlet.try_send("outside").unwrap();
        wall.advance(2 * SECOND);
    });
    [2.0, 4.0].into_iter().for_each(|time| _ = model.kernel().send_at(time, log, "timer"));
    let mut run = RealTime::new(model).clock(clock);
    run.run().unwrap();
    assert_eq!(run.actor(log).messages(), [(2.0, "timer"), (3.0, "outside"), (4.0, "timer")]);
}

#[test]
fn a_full_inlet_refuses_or_blocks_and_loses_nothing() {
    let model = Model::new();
    let log = model.probe();
    let inlet = model.inlet("inlet", log, 2);
    assert_eq!([0, 1, 2].map(|number| inlet.try_send(number)), [Ok(()), Ok(()), Err(InletError::Full(2))]);
    let sender = thread::spawn(move || (2..1000).try_for_each(|number| inlet.send(number)));
    let mut run = RealTime::new(model).clock(HeldClock::default());
    run.run().unwrap();
    assert_eq!(sender.join().unwrap(), Ok(()));
    assert!(run.actor(log).messages().iter().map(|message| message.1).eq(0..1000));
}

#[test]
fn a_run_ends_when_the_last_clone_is_dropped_even_by_a_panic() {
    let model = Model::new();
    let log = model.probe();
    let inlet = model.inlet("inlet", log, 1);
    let senders = [inlet.clone(), inlet].map(|inlet| {
        thread::spawn(move || {
            inlet.send(()).unwrap();
            std::panic::resume_unwind(Box::new(()));
        })
    });
    let mut run = RealTime::new(model).clock(HeldClock::default());
    run.run().unwrap();
    assert_eq!(run.actor(log).messages().len(), 2);
    assert!(senders.into_iter().all(|sender| sender.join().is_err()));
}

#[test]
fn the_end_of_a_run_frees_a_blocked_sender_and_drops_what_waits() {
    let model = Model::new();
    let inlet = model.inlet("inlet", model.probe::<Sender<()>>(), 1);
    let (reply, answer) = channel();
    inlet.send(reply).unwrap();
    let blocked = inlet.clone();
    let blocked = thread::spawn(move || blocked.send(channel().0));
    let mut run = RealTime::new(model);
    run.remote().stop();
    run.run().unwrap();
    assert!(matches!(blocked.join().unwrap(), Err(InletError::Closed(_))));
    assert_eq!(answer.try_recv(), Err(TryRecvError::Disconnected));
    assert!(matches!(inlet.try_send(channel().0), Err(InletError::Closed(_))));
}

#[test]
fn a_simulation_takes_what_is_there_and_waits_for_nothing() {
    let model = Model::new();
    let log = model.probe();
    let inlet = model.inlet("inlet", log, 4);
    let mut run = Simulation::new(model);
    run.run_until(3.0).unwrap();
    inlet.send(7).unwrap();
    run.run().unwrap();
    assert_eq!(run.actor(log).messages(), [(3.0, 7)]);
    drop(run);
    assert_eq!(inlet.send(8), Err(InletError::Closed(8)));
}

#[test]
fn an_inlet_with_no_room_is_a_mistake() {
    let model = Model::new();
    model.inlet("keys", model.probe::<()>(), 0);
    assert!(Concurrent::new(model).run().unwrap_err().to_string().contains("`keys` must hold 1"));
}
