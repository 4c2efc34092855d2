//! A model with partitions on the live machines, distributed or not.

use std::time::Duration;

use scaena::machine::{Cluster, DistributedConcurrent, DistributedRealTime};
use scaena::prelude::*;

use crate::common::{Build, built, does};

/// Passes a ball round three partitions 30 times, each pass taking `delay`.
fn relay(lookahead: Time, delay: Time) -> impl Build {
    move |model: &Model| {
        model.set_lookahead(lookahead);
        model.portable::<u32>();
        let (passes, homes) = (model.counter("passes"), ["main", "b", "c"].map(|name| model.partition(name)));
        let players = [0, 1, 2].map(|at| homes[at].reserve(format!("player{at}")));
        for (at, home) in homes.iter().enumerate() {
            let next: Handle<_> = players[(at + 1) % 3];
            let next: Addr<u32> = next.addr();
            let pass = move |left: u32, cx: &mut Context<u32>| {
                if left > 0 {
                    cx.count(passes);
                    cx.send_in(delay, next, left - 1);
                }
            };
            home.install(players[at], does(pass));
        }
        model.kernel().send(players[0], 30);
        Ok(())
    }
}

#[test]
fn real_time_runs_partitions() {
    for lookahead in [0.0, 1.0] {
        let mut run = RealTime::new(built(&relay(lookahead, 1.0))).time_scale(1e-3);
        run.run().unwrap();
        let results = run.finish().unwrap();
        assert_eq!((results.get("passes").unwrap(), results.now()), (30.0, 30.0));
    }
}

#[test]
fn concurrent_runs_partitions() {
    let mut run = Concurrent::new(built(&relay(0.0, 0.0)));
    run.run().unwrap();
    assert_eq!(run.finish().unwrap().get("passes").unwrap(), 30.0);
}

#[test]
fn distributed_real_time_runs_until_no_worker_has_anything_left() {
    for (threads, lookahead) in [(2, 0.0), (3, 1.0), (4, 1.0)] {
        let cluster = Cluster::threads(threads);
        let results =
            DistributedRealTime::new(&cluster, relay(lookahead, 1.0)).time_scale(1e-3).run().unwrap();
        assert_eq!((results.get("passes").unwrap(), results.now()), (30.0, 30.0));
        // The threads share one clock, so the true offset is 0.
        let [offset, error] = ["offset_ms", "offset_error_ms.max"]
            .map(|name| results.get(&format!("real_time.{name}")).unwrap());
        assert!(offset.abs() <= error + 1.0, "{results}");
    }
}

#[test]
fn distributed_concurrent_runs_until_no_worker_has_anything_left() {
    for threads in 1..=4 {
        let results = DistributedConcurrent::new(&Cluster::threads(threads), relay(0.0, 0.0)).run().unwrap();
        assert_eq!(results.get("passes").unwrap(), 30.0);
    }
    let error = DistributedConcurrent::new(&Cluster::threads(2), relay(0.0, 1.0)).run().unwrap_err();
    assert!(error.to_string().contains("player0"), "{error}");
}

#[test]
fn a_stop_or_a_failure_ends_every_live_worker() {
    for fails in [false, true] {
        let build = move |model: &Model| {
            model.kernel().send(model.add("clock", does(|(), cx| _ = cx.schedule(1.0, ()))), ());
            let end = move |(), cx: &mut Context<()>| if fails { cx.fail("enough") } else { cx.stop() };
            model.kernel().send_in(5.0, model.partition("b").add("ender", does(end)), ());
            Ok(())
        };
        match DistributedRealTime::new(&Cluster::threads(2), build).time_scale(1e-2).run() {
            Ok(results) => assert!(!fails && results.now() >= 5.0),
            Err(error) => assert!(fails && error.to_string().contains("enough"), "{error}"),
        }
    }
}

/// The turn at time 1 sleeps for 100 ms, so the one that is due 1 ms later begins at least 99 ms late.
fn slow_turn(model: &Model) -> Result<()> {
    let sleeper = model
        .partition("b")
        .add("sleeper", does(|millis, _| std::thread::sleep(Duration::from_millis(millis))));
    model.kernel().send_in(1.0, sleeper, 100);
    model.kernel().send_in(2.0, sleeper, 0);
    Ok(())
}

#[test]
fn a_late_instant_is_measured_or_ends_the_run() {
    let cluster = Cluster::threads(2);
    let build = |model: &Model| {
        model.portable::<u64>();
        slow_turn(model)
    };
    let run = || DistributedRealTime::new(&cluster, build).time_scale(1e-3);
    let results = run().run().unwrap();
    assert!(results.get("real_time.lateness_ms.max").unwrap() >= 99.0, "{results}");
    let error = run().stop_when_late().run().unwrap_err();
    assert!(error.to_string().contains("late"), "{error}");
}
