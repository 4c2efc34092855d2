//! Suspending, resuming and stopping, and their acknowledgements.

use scaena::action::{Ack, Ending, Pool, Ticket};

use super::Bench;

#[test]
fn a_suspended_action_frees_its_unit_and_keeps_its_work() {
    let mut bench = Bench::new();
    bench.submit(0.0, 10.0, |action| action);
    bench.submit(0.0, 2.0, |action| action);
    bench.order(4.0, 0, Ticket::suspend);
    bench.order(20.0, 0, Ticket::resume);
    let record = bench.run(Pool::of(1));
    assert_eq!(record.each(|done| (done.ended, done.preemptions)), [(26.0, 0), (6.0, 0)]);
    assert_eq!(record.acks, [(4.0, Ack::Suspended), (20.0, Ack::Resumed)]);
}

#[test]
fn a_resumed_action_has_the_place_that_its_submission_gave_it() {
    let mut bench = Bench::new();
    (0..3).for_each(|_| bench.submit(0.0, 10.0, |action| action));
    bench.order(1.0, 1, Ticket::suspend);
    bench.order(2.0, 1, Ticket::resume);
    assert_eq!(bench.run(Pool::of(1)).ends(), [10.0, 20.0, 30.0]);
}

#[test]
fn a_stop_ends_a_running_a_waiting_and_a_suspended_action() {
    let mut bench = Bench::new();
    (0..3).for_each(|_| bench.submit(0.0, 8.0, |action| action));
    bench.order(1.0, 2, Ticket::suspend);
    (0..3).for_each(|job| bench.order(2.0, job, Ticket::stop));
    let record = bench.run(Pool::of(1));
    assert_eq!(record.each(|done| (done.started, done.share)), [(Some(0.0), 0.25), (None, 0.0), (None, 0.0)]);
    assert!(
        record
            .done
            .iter()
            .all(|done| done.ending == Ending::Stopped && done.ended == 2.0 && !done.met_deadline)
    );
    assert_eq!((&record.acks[1..], record.figure("pool.completed")), (&[(2.0, Ack::Stopped); 3][..], 0.0));
}

#[test]
fn a_request_that_is_repeated_or_too_late_is_answered_too() {
    let mut bench = Bench::new();
    bench.submit(0.0, 5.0, |action| action);
    bench.order(1.0, 0, Ticket::resume);
    bench.order(2.0, 0, Ticket::suspend);
    bench.order(3.0, 0, Ticket::suspend);
    bench.order(4.0, 0, Ticket::resume);
    bench.order(7.0, 0, Ticket::stop);
    bench.order(8.0, 0, Ticket::resume);
    let record = bench.run(Pool::of(1));
    let expected = [Ack::Resumed, Ack::Suspended, Ack::Suspended, Ack::Resumed, Ack::Ended, Ack::Ended];
    assert_eq!(Vec::from_iter(record.acks.iter().map(|ack| ack.1)), expected);
    assert_eq!(record.each(|done| (done.ended, done.ending.clone())), [(7.0, Ending::Completed(0))]);
}
