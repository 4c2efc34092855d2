//! The machine with no clock.

use std::sync::{Arc, Barrier};
use std::thread;

use scaena::action::Pool;
use scaena::prelude::*;

use super::at;
use crate::action::Job;

/// Sends itself a message for each one that it gets, until the count is down to 0.
struct Spinner;

impl Actor for Spinner {
    type Message = u64;

    fn handle(&mut self, left: u64, cx: &mut Context<u64>) -> Result<()> {
        left.checked_sub(1).inspect(|&left| cx.send(cx.me(), left));
        Ok(())
    }
}

#[test]
fn actions_run_side_by_side_and_the_run_ends_with_the_last() {
    let (model, barrier) = (Model::new(), Arc::new(Barrier::new(3)));
    let (pool, sum) = (model.pool("pool"), model.counter("sum"));
    for job in 1..=6 {
        let add = move |done: Done<Job>, cx: &Kernel| cx.count_by(sum, (*done.output().unwrap()).into());
        pool.submit_with(Action::new(Job(job)), model.kernel(), add);
    }
    let square = move |job: &Job, _: &_| {
        barrier.wait();
        Ok((job.0 * job.0) as u32)
    };
    let mut run =
        Concurrent::new(model).environment(Environment::new().pool("pool", Pool::of(3)).real(square));
    run.run().unwrap();
    assert_eq!((run.now(), run.results().count(sum)), (0.0, 91.0));
}

#[test]
fn each_senders_messages_arrive_in_order() {
    let model = Model::new();
    let log = model.probe();
    for sender in 0..3 {
        let inlet = model.inlet(format!("inlet{sender}"), log, 2);
        thread::spawn(move || (0..200).try_for_each(|number| inlet.send((sender, number))));
    }
    let mut run = Concurrent::new(model);
    run.run().unwrap();
    let log = run.actor(log);
    for sender in 0..3 {
        assert!(
            log.messages().iter().filter(|(_, from)| from.0 == sender).map(|(_, from)| from.1).eq(0..200)
        );
    }
}

#[test]
fn actors_that_never_rest_shut_out_no_action() {
    let model = Model::new();
    model.kernel().send(model.add("spinner", Spinner), u64::MAX);
    model.pool("pool").submit_with(Action::new(Job(0)), model.kernel(), |_, cx| cx.stop());
    let environment = Environment::new().pool("pool", Pool::of(1)).real::<Job>(|_, _| Ok(0));
    let mut run = Concurrent::new(model).environment(environment);
    run.run().unwrap();
    assert_eq!(run.finish().unwrap().get("pool.completed").unwrap(), 1.0);
}

#[test]
fn a_long_exchange_is_no_zero_time_loop() {
    let model = Model::new();
    model.set_round_limit(100);
    model.kernel().send(model.add("spinner", Spinner), 10_000);
    assert!(Concurrent::new(model).run().is_ok());
}

#[test]
fn the_remote_stops_a_busy_run() {
    let model = Model::new();
    model.kernel().send(model.add("spinner", Spinner), u64::MAX);
    let mut run = Concurrent::new(model);
    let remote = run.remote();
    remote.pause();
    thread::spawn(move || {
        remote.resume();
        remote.stop();
    });
    run.run().unwrap();
    assert!(run.has_ended());
}

#[test]
fn a_timed_send_is_an_error() {
    for is_in_handler in [false, true] {
        let model = Model::new();
        let log = model.probe();
        let mut run = if is_in_handler {
            let mut run = Concurrent::new(model);
            at(run.model(), 0.0, move |cx| _ = cx.send_in(1.0, log, ()));
            run
        } else {
            model.kernel().send_in(1.0, log, ());
            Concurrent::new(model)
        };
        assert!(run.run().unwrap_err().to_string().contains("this machine has no clock"));
    }
}
