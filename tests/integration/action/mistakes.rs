//! Each mistake in an action or an environment is an error that names it.

use scaena::action::{Candidate, Failures, Maintenance, Overheating, Pool, Scheduler, Shifts};
use scaena::prelude::*;

use super::{Bench, Job};

type Terms = fn(Action<'static, Job>) -> Action<'static, Job>;

fn assert_refused(pool: Pool, terms: Terms, expected: &str) {
    let mut bench = Bench::new();
    (0..2).for_each(|_| bench.submit(0.0, 1.0, terms));
    let error = bench.try_run(pool, 10.0).err().expect(expected).to_string();
    assert!(error.contains(expected), "{error}");
}

#[test]
fn a_bad_action_is_refused() {
    let cases: [(Terms, _); 6] = [
        (|action| action.work(-1.0), "must be 0 or more"),
        (|action| action.or_work(f64::NAN), "must be 0 or more"),
        (|action| action.due_in(f64::NAN), "not a number"),
        (|action| action.incremental(75.0), "from 0 to 1, not 75"),
        (|action| action.require_units([]), "could never run"),
        (|action| action.prefer_units([2]), "names the unit 2, but the pool has 2"),
    ];
    cases.into_iter().for_each(|(terms, expected)| assert_refused(Pool::of(2), terms, expected));
}

#[test]
fn a_bad_pool_is_refused() {
    struct Greedy;

    impl Scheduler for Greedy {
        fn urgency(&self, _: &Candidate) -> f64 {
            0.0
        }

        fn preempts(&self, _: &Candidate, _: &Candidate) -> bool {
            true
        }
    }

    for (pool, expected) in [
        (Pool::of(0), "units, not 0"),
        (Pool::of(usize::MAX), "a pool has from 1"),
        (Pool::of(1).incremental(-0.5), "from 0 to 1"),
        (Pool::of(1).scheduler(Greedy), "preempts without end"),
        (Pool::unlimited().behaviour(Failures::new(1.0, 1.0)), "takes no behaviour"),
        (Pool::of(1).behaviour(Maintenance::after_uses(0, 1.0)), "1 use or more"),
        (Pool::of(1).behaviour(Maintenance::after_uses(1, -1.0)), "cannot rest from 1 until 0"),
        (Pool::of(1).behaviour(Overheating::above(80.0, 1.0)), "a share from 0 to 1"),
        (Pool::of(1).behaviour(Shifts::every(24.0, [0.0..2.0, 22.0..6.0])), "ascending order"),
        (Pool::of(1).behaviour(Failures::new(-1.0, 1.0)), "time to a failure"),
    ] {
        assert_refused(pool, |action| action, expected);
    }
}

#[test]
fn a_missing_pool_or_body_is_an_error_before_the_first_message() {
    let environment = |name: &str| Environment::new().pool(name, Pool::of(1));
    let error = Simulation::new(Bench::new().model).environment(environment("pol")).run().unwrap_err();
    assert!(error.to_string().contains("no pool `pool`") && error.to_string().contains("`pol`"), "{error}");

    let bench = Bench::new();
    bench.at(0.0, |_| panic!("a message was handled"));
    let error = RealTime::new(bench.model).environment(environment("pool")).run().unwrap_err();
    assert!(error.to_string().contains("no real body for `Job`"), "{error}");
}

#[test]
fn a_ticket_of_another_model_is_refused() {
    let (first, second) = (Model::new(), Model::new());
    let ticket = first.pool("pool").submit_with(Action::new(()), first.kernel(), |_, _| {});
    ticket.stop(second.kernel());
    let error = Simulation::new(second).run().unwrap_err();
    assert!(error.to_string().contains("belongs to another model"), "{error}");
}
