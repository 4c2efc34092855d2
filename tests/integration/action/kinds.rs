//! Incremental, multi-body and restarting actions, and their outputs.

use scaena::action::{FixedPriority, Pool};
use scaena::prelude::*;

use super::{Bench, Job};

#[test]
fn an_incremental_action_runs_the_longest_time_that_meets_its_deadline() {
    for (deadline, expected) in [(20.0, (8.0, 1.0, true)), (6.0, (6.0, 0.75, true)), (1.0, (4.0, 0.5, false))]
    {
        let mut bench = Bench::new();
        bench.submit(0.0, 8.0, |action| action.incremental(0.5).due_at(deadline));
        assert_eq!(
            bench.run(Pool::of(1)).each(|done| (done.ended, done.share, done.met_deadline)),
            [expected]
        );
    }
}

#[test]
fn an_incremental_action_is_planned_again_after_a_preemption() {
    let mut bench = Bench::new();
    bench.submit(0.0, 8.0, |action| action.due_at(9.0));
    bench.submit(2.0, 3.0, |action| action.priority(1));
    let record = bench.run(Pool::of(1).scheduler(FixedPriority).incremental(0.25));
    assert_eq!(record.each(|done| (done.ended, done.share)), [(9.0, 0.75), (5.0, 1.0)]);
}

#[test]
fn an_actions_own_threshold_overrides_the_pools() {
    let mut bench = Bench::new();
    bench.submit(0.0, 8.0, |action| action.incremental(0.75).due_at(0.0));
    assert_eq!(bench.run(Pool::of(1).incremental(0.25)).ends(), [6.0]);
}

#[test]
fn the_longest_body_that_meets_the_deadline_is_chosen_at_the_start() {
    for (deadline, expected) in [(50.0, (1, 11.0)), (7.0, (0, 7.0)), (6.0, (2, 5.0)), (0.0, (2, 5.0))] {
        let mut bench = Bench::new();
        bench.submit(0.0, 2.0, |action| action);
        bench.submit(0.0, 5.0, |action| action.or_work(9.0).or_work(3.0).due_at(deadline));
        assert_eq!(bench.run(Pool::of(1)).each(|done| (done.body, done.ended))[1], expected);
    }
}

#[test]
fn the_choice_of_a_body_is_final() {
    let mut bench = Bench::new();
    bench.submit(0.0, 9.0, |action| action.or_work(2.0).due_at(10.0));
    bench.submit(1.0, 5.0, |action| action.priority(1));
    let record = bench.run(Pool::of(1).scheduler(FixedPriority));
    assert_eq!(record.each(|done| (done.body, done.ended, done.met_deadline))[0], (0, 14.0, false));
}

#[test]
fn a_restarting_action_loses_its_work() {
    let mut bench = Bench::new();
    bench.submit(0.0, 10.0, |action| action.restarting());
    bench.submit(4.0, 1.0, |action| action.priority(1));
    let record = bench.run(Pool::of(1).scheduler(FixedPriority));
    assert_eq!(record.each(|done| (done.started, done.ended))[0], (Some(0.0), 15.0));
}

#[test]
fn a_hook_makes_the_output_when_the_action_completes() {
    let model = Model::new();
    let outputs = model.probe();
    let reply = move |done: Done<Job>, cx: &Kernel| cx.send(outputs, done.output().copied());
    model.pool("pool").submit_with(Action::new(Job(7)).work(3.0), model.kernel(), reply);
    let hook = |job: &Job, cx: &Kernel| job.0 as u32 * cx.now() as u32;
    let mut run =
        Simulation::new(model).environment(Environment::new().pool("pool", Pool::of(1)).simulated(hook));
    run.run().unwrap();
    assert_eq!(run.actor(outputs).messages(), [(3.0, Some(21))]);
}
