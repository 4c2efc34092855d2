//! Units that go down.

use scaena::action::{
    Behaviour, Failures, Maintenance, Overheating, Pool, Rest, Shifts, UnitEvent, UnitStatus,
};
use scaena::prelude::*;

use super::Bench;

fn batch(works: &[Time]) -> Bench {
    let mut bench = Bench::new();
    works.iter().for_each(|&work| bench.submit(0.0, work, |action| action));
    bench
}

#[test]
fn maintenance_follows_every_so_many_uses_of_each_unit() {
    let (bench, (sender, seen)) = (batch(&[1.0; 5]), std::sync::mpsc::channel());
    let pool = bench.pool;
    bench.at(5.0, move |cx| sender.send((pool.units(cx), pool.waiting(cx))).unwrap());
    let record = bench.run(Pool::of(2).behaviour(Maintenance::after_uses(2, 10.0)));
    assert_eq!(record.ends(), [1.0, 1.0, 2.0, 2.0, 13.0]);
    assert_eq!(seen.recv().unwrap(), (vec![UnitStatus::Down(12.0); 2], 1));
}

#[test]
fn an_overheated_unit_rests_until_its_share_is_back() {
    // The window 3..13 is the first to hold only 5 of the 8 that the unit has worked.
    let record = batch(&[4.0, 4.0, 1.0]).run(Pool::of(1).behaviour(Overheating::above(0.5, 10.0)));
    assert_eq!(record.ends(), [4.0, 8.0, 14.0]);
}

#[test]
fn the_end_of_a_shift_lets_an_action_finish_or_interrupts_it() {
    let shifts = Shifts::every(24.0, [8.0..12.0, 13.0..17.0]);
    let run = |shifts| batch(&[4.5, 3.0, 2.0, 1.0]).run(Pool::of(1).behaviour(shifts)).ends();
    assert_eq!(run(shifts.clone()), [12.5, 16.0, 18.0, 33.0]);
    assert_eq!(run(shifts.interrupting()), [13.5, 16.5, 33.5, 34.5]);
}

#[test]
fn a_night_shift_runs_through_the_end_of_the_period() {
    let shifts = Shifts::every(24.0, [0.0..6.0, 22.0..24.0]).interrupting();
    let record = batch(&[6.0, 8.0]).run(Pool::of(1).behaviour(shifts));
    assert_eq!(record.each(|done| (done.ended, done.preemptions)), [(6.0, 0), (30.0, 0)]);
}

#[test]
fn a_failure_interrupts_even_a_non_preemptible_action() {
    let mut bench = Bench::new();
    bench.submit(0.0, 10.0, |action| action.non_preemptible());
    let record = bench.run(Pool::of(1).behaviour(Failures::new(4.0, 1.0)));
    assert_eq!(record.each(|done| (done.ended, done.preemptions)), [(12.0, 2)]);
}

#[test]
fn random_failures_leave_the_availability_that_theory_gives() {
    let failures = Failures::new(Exp::new(1.0).unwrap(), Exp::new(3.0).unwrap());
    let record = batch(&[Time::INFINITY; 2]).try_run(Pool::of(2).behaviour(failures), 5000.0).unwrap();
    assert!((record.figure("pool.use") - 0.75).abs() < 0.015, "{}", record.results);
}

#[test]
fn a_unit_is_down_while_any_of_its_behaviours_rests_it() {
    #[derive(Clone)]
    struct Holiday;

    impl Behaviour for Holiday {
        fn plan(&mut self, event: UnitEvent, _: &Kernel) -> Result<Option<Rest>> {
            Ok((event == UnitEvent::Created).then(|| Rest::during(3.0..9.0)))
        }
    }

    let pool = Pool::of(1).behaviour(Holiday).behaviour(Maintenance::after_uses(1, 4.0));
    assert_eq!(batch(&[1.0; 3]).run(pool).ends(), [1.0, 10.0, 15.0]);
}

#[test]
fn a_rest_that_does_not_interrupt_still_ends_on_time() {
    #[derive(Clone)]
    struct Once(Rest);

    impl Behaviour for Once {
        fn plan(&mut self, event: UnitEvent, _: &Kernel) -> Result<Option<Rest>> {
            Ok((event == UnitEvent::Created).then_some(self.0))
        }
    }

    let ends = |rest| batch(&[3.0, 1.0]).run(Pool::of(1).behaviour(Once(rest))).ends();
    assert_eq!(ends(Rest::during(2.0..5.0)), [6.0, 7.0]);
    assert_eq!(ends(Rest::during(2.0..5.0).without_interrupting()), [3.0, 6.0]);
}
