//! Following the wall clock, lateness, and the remote.

use std::sync::mpsc::{Sender, channel};
use std::thread;
use std::time::Duration;

use scaena::action::{Pool, Stage};
use scaena::kernel::{Clock, ManualClock, Outside};
use scaena::machine::OnLate;
use scaena::prelude::*;

use super::{SECOND, at};
use crate::action::Job;

/// Runs handlers at 1, 2, 3 and 4, of which the first takes `stall`. Gives each one's model time and wall time.
fn ticks(
    stall: Duration,
    set_up: impl FnOnce(RealTime) -> RealTime,
) -> (Vec<(Time, f64)>, Results, Result<(), RunError>) {
    let (model, clock, (sender, seen)) = (Model::new(), ManualClock::default(), channel());
    for time in [1.0, 2.0, 3.0, 4.0] {
        let (clock, sender) = (clock.clone(), sender.clone());
        at(&model, time, move |cx| {
            sender.send((cx.now(), clock.now().as_secs_f64())).unwrap();
            clock.advance(if time == 1.0 { stall } else { Duration::ZERO });
        });
    }
    let mut run = set_up(RealTime::new(model).clock(clock));
    let outcome = run.run();
    (seen.try_iter().collect(), run.results(), outcome)
}

#[test]
fn the_time_scale_and_the_unit_set_the_pace() {
    let (seen, results, _) = ticks(Duration::ZERO, |mut run| {
        run.model().set_unit(60 * SECOND);
        run.time_scale(0.5)
    });
    assert_eq!(seen, [(1.0, 30.0), (2.0, 60.0), (3.0, 90.0), (4.0, 120.0)]);
    assert_eq!((results.get("real_time.lateness_ms.max").unwrap(), results.notes().count()), (0.0, 0));
}

#[test]
fn lateness_is_counted_and_does_not_add_up() {
    let (seen, results, outcome) = ticks(SECOND * 5 / 2, |run| run);
    assert_eq!(seen, [(1.0, 1.0), (2.0, 3.5), (3.0, 3.5), (4.0, 4.0)]);
    let figures = ["late", "lateness_ms", "lateness_ms.max"]
        .map(|name| results.get(&format!("real_time.{name}")).unwrap());
    assert_eq!(figures, [2.0, 500.0, 1500.0]);
    assert!(outcome.is_ok() && results.notes().any(|note| note.contains("later than the tolerance")));
}

#[test]
fn the_stop_policy_ends_the_run_beyond_the_tolerance() {
    let run = |tolerance| ticks(3 * SECOND, |run| run.tolerance(tolerance).on_late(OnLate::Stop));
    assert!(run(2 * SECOND).2.is_ok());
    let (seen, _, outcome) = run(SECOND);
    assert_eq!(
        outcome.unwrap_err().to_string(),
        "at time 2: this instant was 2s late, and the tolerance is 1s"
    );
    assert_eq!(seen.len(), 2);
}

#[test]
fn a_callback_decides_whether_a_late_run_goes_on() {
    let (sender, asked) = channel();
    let policy = OnLate::ask(move |late| sender.send((late.time, late.by)).is_ok() && late.time < 3.0);
    let (_, _, outcome) = ticks(4 * SECOND, |run| run.on_late(policy));
    assert_eq!(Vec::from_iter(asked.try_iter()), [(2.0, 3 * SECOND), (3.0, 2 * SECOND)]);
    assert_eq!(outcome.unwrap_err().time(), 3.0);
}

#[test]
fn the_clock_stands_still_between_calls() {
    let (model, clock) = (Model::new(), ManualClock::default());
    at(&model, 1.5, |_| ());
    let mut run = RealTime::new(model).clock(clock.clone());
    run.run_until(1.0).unwrap();
    clock.advance(3 * SECOND);
    run.run_until(2.0).unwrap();
    assert_eq!((run.now(), clock.now()), (2.0, 5 * SECOND));
    assert_eq!(run.results().get("real_time.lateness_ms.max").unwrap(), 0.0);
}

#[test]
fn a_paused_run_goes_on_from_where_it_was() {
    /// Says when the machine has read it, which a paused one does before it waits.
    struct Watched(ManualClock, Sender<()>);

    impl Clock for Watched {
        fn now(&self) -> Duration {
            let now = self.0.now();
            self.1.send(()).ok();
            now
        }

        fn idle(&self, length: Duration) -> Duration {
            self.0.idle(length)
        }
    }

    let (model, clock, (read, reads)) = (Model::new(), ManualClock::default(), channel());
    let (remote, log) = (Outside::of(&model).remote(), model.probe());
    let (owner, wall, (paused, is_paused)) = (remote.clone(), clock.clone(), channel());
    at(&model, 1.0, move |_| {
        remote.pause();
        reads.try_iter().for_each(drop);
        paused.send(reads).unwrap();
    });
    model.kernel().send_at(2.0, log, ());
    let owner = thread::spawn(move || {
        is_paused.recv().unwrap().recv().unwrap();
        wall.advance(100 * SECOND);
        owner.resume();
    });
    let mut run = RealTime::new(model).clock(Watched(clock.clone(), read));
    run.run().unwrap();
    owner.join().unwrap();
    assert_eq!((run.actor(log).messages(), clock.now()), (&[(2.0, ())][..], 102 * SECOND));
    assert_eq!(run.results().get("real_time.late").unwrap(), 0.0);
}

#[test]
fn a_stop_ends_the_run_where_the_wall_has_brought_it() {
    let (model, clock) = (Model::new(), ManualClock::default());
    let (remote, wall) = (Outside::of(&model).remote(), clock.clone());
    at(&model, 1.0, move |_| {
        wall.advance(SECOND);
        remote.stop();
    });
    at(&model, 5.0, |_| panic!("the run went on"));
    let mut run = RealTime::new(model).clock(clock);
    run.run_until(10.0).unwrap();
    assert!(run.has_ended());
    assert_eq!(run.finish().unwrap().now(), 2.0);
}

#[test]
fn a_stop_from_another_thread_wakes_a_run_that_is_asleep_or_paused() {
    for is_paused in [false, true] {
        let (model, (started, has_started)) = (Model::new(), channel());
        at(&model, 0.0, move |_| started.send(()).unwrap());
        at(&model, 1e9, |_| panic!("the run went on"));
        let mut run = RealTime::new(model).clock(super::HeldClock::default());
        let remote = run.remote();
        let owner = thread::spawn(move || {
            has_started.recv().unwrap();
            is_paused.then(|| remote.pause());
            remote.stop();
        });
        run.run().unwrap();
        assert!(run.has_ended() && owner.join().is_ok());
    }
}

#[test]
fn simulated_actions_give_the_figures_of_a_simulation() {
    let build = || {
        let model = Model::with_seed(3);
        let pool = model.pool("pool");
        for time in 0..50 {
            let action = Action::new(Job(0)).work(Exp::new(0.6).unwrap());
            at(&model, time.into(), move |cx| _ = pool.submit_with(action, cx, |_, _| ()));
        }
        Environment::new().pool("pool", Pool::of(2)).apply(&model);
        model
    };
    let wait = |run: &mut dyn Machine| {
        run.run().map(|()| (run.now(), run.results().get("pool.wait").unwrap())).unwrap()
    };
    let mut live = RealTime::new(build()).clock(ManualClock::default()).stage(Stage::Simulated);
    assert_eq!(wait(&mut live), wait(&mut Simulation::new(build())));
}

#[test]
fn a_horizon_between_two_ticks_is_reached() {
    let (model, clock) = (Model::new(), ManualClock::default());
    model.set_resolution(1.0);
    let mut run = RealTime::new(model).clock(clock.clone());
    run.run_until(2.5).unwrap();
    assert_eq!((run.now(), clock.now()), (2.0, SECOND * 5 / 2));
}

#[test]
fn a_bad_time_scale_or_horizon_is_an_error() {
    for scale in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = RealTime::new(Model::new()).time_scale(scale).run().unwrap_err();
        assert!(error.to_string().contains("time scale"), "{error}");
    }
    for horizon in [-1.0, f64::NAN] {
        assert!(RealTime::new(Model::new()).run_until(horizon).is_err());
    }
}
