//! Random submissions, requests, preemptions and breakdowns. Times are whole, so ties are common and sums exact.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scaena::action::{
    EarliestDeadlineFirst, Ending, Failures, FixedPriority, Maintenance, Pool, Shifts, Ticket,
};
use scaena::kernel::Happening;
use scaena::prelude::{Empirical, Model, Time};

use super::{Bench, Order};

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

#[derive(Clone, Debug)]
struct Plan {
    submitted: u8,
    work: u8,
    priority: i32,
    deadline: u8,
    kind: u8,
    unit: usize,
    /// Each with its time after the submission.
    orders: Vec<(u8, usize)>,
}

const ORDERS: [Order; 5] = [Ticket::suspend, Ticket::suspend, Ticket::resume, Ticket::resume, Ticket::stop];

fn plans() -> impl Strategy<Value = Vec<Plan>> {
    let orders = prop::collection::vec((0..20u8, 0..ORDERS.len()), 0..4);
    let plan = (0..40u8, 0..12u8, 0..3, 0..30u8, 0..8u8, 0..3usize, orders).prop_map(
        |(submitted, work, priority, deadline, kind, unit, orders)| Plan {
            submitted,
            work,
            priority,
            deadline,
            kind,
            unit,
            orders,
        },
    );
    prop::collection::vec(plan, 1..25)
}

fn pool(units: usize, scheduler: u8, [fails, is_maintained, has_shifts]: [bool; 3]) -> Pool {
    let mut pool = match scheduler {
        0 => Pool::of(units),
        1 => Pool::of(units).scheduler(FixedPriority),
        _ => Pool::of(units).scheduler(EarliestDeadlineFirst),
    };
    if fails {
        let lengths = |lengths: [Time; 3]| Empirical::new(lengths).unwrap();
        pool = pool.behaviour(Failures::new(lengths([1.0, 5.0, 13.0]), lengths([0.0, 1.0, 4.0])));
    }
    if is_maintained {
        pool = pool.behaviour(Maintenance::after_uses(2, 3.0));
    }
    if has_shifts { pool.behaviour(Shifts::every(20.0, [0.0..6.0, 8.0..17.0]).interrupting()) } else { pool }
}

/// Adds up the units' busy time from their tracks. A unit that held two actions would count the time only once.
fn watch_units(model: &Model) -> Rc<RefCell<Time>> {
    let (total, mut since) = (Rc::new(RefCell::new(0.0)), HashMap::new());
    let sum = total.clone();
    model.observe(move |seen| match seen.what() {
        Happening::Entered(_) => assert_eq!(since.insert(seen.actor(), seen.time()), None),
        Happening::Exited(state) => {
            let length = seen.time() - since.remove(&seen.actor()).unwrap();
            *sum.borrow_mut() += if state == "busy" { length } else { 0.0 };
        }
        _ => {}
    });
    total
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn every_action_ends_once_and_work_is_conserved(
        plans in plans(), units in 1..4usize, scheduler in 0..3u8, behaviours: [bool; 3],
    ) {
        let mut bench = Bench::new();
        let busy_time = watch_units(&bench.model);
        for (job, plan) in plans.iter().enumerate() {
            bench.submit(plan.submitted.into(), plan.work.into(), |action| {
                let action = action.priority(plan.priority).due_in(plan.deadline.into());
                match plan.kind {
                    0 => action.non_preemptible(),
                    1 => action.require_units([plan.unit % units]),
                    2 => action.require_units([plan.unit % units, 0]),
                    3 => action.prefer_units([plan.unit % units]),
                    4 => action.incremental(0.5),
                    _ => action,
                }
            });
            for &(delay, order) in &plan.orders {
                bench.order((plan.submitted + delay).into(), job, ORDERS[order]);
            }
            bench.order(100.0, job, Ticket::resume);
        }
        let record = bench.try_run(pool(units, scheduler, behaviours), 1200.0).unwrap();

        prop_assert_eq!(record.each(|done| done.task.0), Vec::from_iter(0..plans.len()));
        prop_assert_eq!(record.acks.len(), plans.iter().map(|plan| plan.orders.len() + 1).sum::<usize>());
        let mut work_done = 0.0;
        for (done, plan) in record.done.iter().zip(&plans) {
            let (work, least) = (done.share * f64::from(plan.work), if plan.kind == 4 { 0.5 } else { 1.0 });
            let was_stopped = plan.orders.iter().any(|order| order.1 == ORDERS.len() - 1);
            prop_assert!(if done.ending == Ending::Stopped { was_stopped } else { done.share >= least }, "{done:?}");
            prop_assert!(work <= done.ended - done.started.unwrap_or(done.ended) + 1e-9);
            work_done += work;
        }
        prop_assert!((work_done - *busy_time.borrow()).abs() < 1e-9);
        prop_assert!((work_done - 1200.0 * record.figure("pool.busy")).abs() < 1e-9);
        prop_assert!(record.figure("pool.busy.max") <= units as f64);
        let preemptions: u32 = record.done.iter().map(|done| done.preemptions).sum();
        prop_assert_eq!(f64::from(preemptions), record.figure("pool.preemptions"));
    }
}
