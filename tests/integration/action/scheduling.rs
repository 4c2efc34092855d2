//! The schedulers, against scheduling theory, and the choice of units.

use proptest::prelude::*;
use scaena::action::{Candidate, EarliestDeadlineFirst, FixedPriority, Pool, Scheduler, UnitStatus};
use scaena::prelude::*;

use super::Bench;

/// Releases tasks of `(period, work)` together at 0. The first has the highest priority.
fn periodic(tasks: &[(u32, u32)], horizon: u32) -> Bench {
    let mut bench = Bench::new();
    for (rank, &(period, work)) in tasks.iter().enumerate() {
        for release in (0..horizon).step_by(period as usize) {
            bench.submit(release.into(), work.into(), |action| {
                action.priority(-(rank as i32)).due_in(period.into())
            });
        }
    }
    bench
}

/// The least fixed point of R = C + Σ ⌈R / Tⱼ⌉ Cⱼ over the higher priorities, if it is within the period.
fn worst_response((period, work): (u32, u32), higher: &[(u32, u32)]) -> Option<u32> {
    let demand =
        |span: u32| work + higher.iter().map(|(period, work)| span.div_ceil(*period) * work).sum::<u32>();
    (work..=period).find(|&span| demand(span) == span)
}

proptest! {
    #![proptest_config(super::random_runs::config(64))]

    #[test]
    fn fixed_priority_matches_response_time_analysis(tasks in prop::collection::vec((6..40u32, 1..5u32), 1..6)) {
        let record = periodic(&tasks, 300).try_run(Pool::of(1).scheduler(FixedPriority), 1e4).unwrap();
        for (rank, &task) in tasks.iter().enumerate() {
            let figure = |name| record.figure(&format!("pool.priority[{}].{name}", -(rank as i32)));
            match worst_response(task, &tasks[..rank]) {
                Some(worst) => prop_assert_eq!((figure("response.max"), figure("missed")), (worst.into(), 0.0)),
                None => prop_assert!(figure("missed") > 0.0),
            }
        }
    }
}

#[test]
fn earliest_deadline_first_misses_nothing_at_full_load() {
    // 2/8 + 5/10 + 3/12 = 1, and no fixed order of priorities can schedule it.
    let tasks = [(8, 2), (10, 5), (12, 3)];
    let run = |pool| periodic(&tasks, 600).try_run(pool, 600.0).unwrap();
    let record = run(Pool::of(1).scheduler(EarliestDeadlineFirst));
    assert_eq!(
        ["pool.use", "pool.missed", "pool.completed"].map(|name| record.figure(name)),
        [1.0, 0.0, 185.0]
    );
    assert!(record.done.iter().all(|done| done.met_deadline));
    assert!(run(Pool::of(1).scheduler(FixedPriority)).figure("pool.missed") > 0.0);
}

#[test]
fn first_come_first_served_ignores_priority() {
    let mut bench = Bench::new();
    (0..3).for_each(|job| bench.submit(job.into(), 4.0, |action| action.priority(job)));
    let record = bench.run(Pool::of(1));
    assert_eq!(record.ends(), [4.0, 8.0, 12.0]);
    assert_eq!(
        ["pool.wait", "pool.response", "pool.queue"].map(|name| record.figure(name)),
        [3.0, 7.0, 0.009]
    );
}

#[test]
fn the_lowest_and_latest_gives_way_and_keeps_its_work() {
    let mut bench = Bench::new();
    for (time, priority) in [(0.0, 1), (1.0, 1), (2.0, 2)] {
        bench.submit(time, 10.0, |action| action.priority(priority));
    }
    bench.submit(5.0, 3.0, |action| action.priority(3));
    let record = bench.run(Pool::of(3).scheduler(FixedPriority));
    assert_eq!(
        record.each(|done| (done.ended, done.preemptions)),
        [(10.0, 0), (14.0, 1), (12.0, 0), (8.0, 0)]
    );
    assert_eq!((record.done[1].started, record.figure("pool.priority[1].preemptions")), (Some(1.0), 1.0));
}

#[test]
fn a_completion_that_races_a_preemption_wins() {
    let mut bench = Bench::new();
    bench.submit(0.0, 5.0, |action| action);
    bench.submit(5.0, 1.0, |action| action.priority(1));
    let record = bench.run(Pool::of(1).scheduler(FixedPriority));
    assert_eq!(record.each(|done| (done.ended, done.preemptions)), [(5.0, 0), (6.0, 0)]);
}

#[test]
fn a_non_preemptible_action_keeps_its_unit() {
    let mut bench = Bench::new();
    bench.submit(0.0, 10.0, |action| action.non_preemptible());
    bench.submit(0.0, 10.0, |action| action.priority(1));
    bench.submit(2.0, 1.0, |action| action.priority(2));
    assert_eq!(bench.run(Pool::of(2).scheduler(FixedPriority)).ends(), [10.0, 11.0, 3.0]);
}

#[test]
fn a_scheduler_of_ones_own_sees_the_work_that_is_left() {
    struct ShortestRemaining;

    impl Scheduler for ShortestRemaining {
        fn urgency(&self, action: &Candidate) -> f64 {
            -action.left
        }

        fn preempts(&self, waiting: &Candidate, running: &Candidate) -> bool {
            waiting.left < running.left
        }
    }

    let mut bench = Bench::new();
    for (time, work) in [(0.0, 8.0), (1.0, 4.0), (2.0, 9.0), (3.0, 5.0)] {
        bench.submit(time, work, |action| action);
    }
    assert_eq!(bench.run(Pool::of(1).scheduler(ShortestRemaining)).ends(), [17.0, 5.0, 26.0, 10.0]);
}

#[test]
fn a_preferred_unit_is_taken_if_it_is_free() {
    let mut bench = Bench::new();
    bench.submit(0.0, 5.0, |action| action.prefer_units([2]));
    bench.submit(1.0, 5.0, |action| action.prefer_units([2]));
    let (pool, seen) = (bench.pool, std::sync::mpsc::channel());
    bench.at(2.0, move |cx| seen.0.send(pool.units(cx)).unwrap());
    bench.run(Pool::of(3));
    assert_eq!(seen.1.recv().unwrap(), [UnitStatus::Busy(6.0), UnitStatus::Free, UnitStatus::Busy(5.0)]);
}

#[test]
fn a_mandatory_unit_is_waited_for_and_holds_nobody_else_up() {
    let mut bench = Bench::new();
    bench.submit(0.0, 5.0, |action| action.require_units([1]));
    bench.submit(1.0, 5.0, |action| action.require_units([1]));
    bench.submit(2.0, 1.0, |action| action);
    assert_eq!(bench.run(Pool::of(2)).ends(), [5.0, 10.0, 3.0]);
}

#[test]
fn an_action_preempts_only_on_a_unit_that_it_may_use() {
    let mut bench = Bench::new();
    bench.submit(0.0, 10.0, |action| action.priority(1).require_units([0]));
    bench.submit(0.0, 10.0, |action| action);
    bench.submit(2.0, 3.0, |action| action.priority(2).require_units([0]));
    assert_eq!(bench.run(Pool::of(2).scheduler(FixedPriority)).ends(), [13.0, 10.0, 5.0]);
}

#[test]
fn nothing_waits_in_an_unlimited_pool() {
    let mut bench = Bench::new();
    (0..500).for_each(|_| bench.submit(1.0, 2.0, |action| action));
    let record = bench.run(Pool::unlimited());
    assert_eq!((record.ends(), record.figure("pool.busy.max")), (vec![3.0; 500], 500.0));
}

struct Report;

impl Task for Report {
    type Output = ();
}

#[test]
fn a_pool_tallies_by_how_much_deadlines_were_missed_unless_the_user_has_that_name() {
    for has_own in [false, true] {
        let model = Model::new();
        let pool = model.pool("pool");
        let missed_by = model.measure(pool).missed_by;
        if has_own {
            model.counter("pool.missed_by");
        }
        for deadline in [2.0, 3.0, 3.0] {
            pool.submit_with(Action::new(Report).work(2.0).due_at(deadline), model.kernel(), |_, _| {});
        }
        let mut run = Simulation::new(model).environment(Environment::new().pool("pool", Pool::of(1)));
        run.run().unwrap();
        let results = run.results();
        assert_eq!(results.mean(missed_by), 2.0);
        let expected = if has_own { (0.0, None) } else { (2.0, Some(3.0)) };
        assert_eq!(
            (results.get("pool.missed_by").unwrap(), results.get("pool.missed_by.max").ok()),
            expected
        );
    }
}
