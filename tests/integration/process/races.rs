//! Requests, time-outs, interruptions and changes of capacity at whole times, so that many fall together.

use std::cmp::Reverse;
use std::rc::{Rc, Weak};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const LAST_CHANGE: u32 = 12;

#[derive(Clone, Copy, Debug)]
struct Visit {
    comes: u32,
    /// Delays of 0 that it makes first, which put it in a later round.
    rounds: u32,
    size: usize,
    priority: i32,
    patience: u32,
    length: u32,
    interrupted: u32,
    kind: u8,
}

fn visits() -> impl Strategy<Value = Vec<Visit>> {
    let visit = (0..6_u32, 0..3_u32, 1..4_usize, 0..3, 0..8_u32, 0..5_u32, 0..20_u32, 0..8_u8);
    let visit = visit.prop_map(|(comes, rounds, size, priority, patience, length, interrupted, kind)| {
        Visit { comes, rounds, size, priority, patience, length, interrupted, kind }
    });
    prop::collection::vec(visit, 1..24)
}

impl Visit {
    fn add(self, model: &Model, number: usize, body: impl AsyncFnOnce(&ProcessContext) + 'static) {
        let process = at(model, self.comes, &format!("visit{number}"), async move |cx| {
            for _ in 0..self.rounds {
                cx.delay(0).await;
            }
            body(cx).await;
        });
        at(model, self.interrupted, &format!("stop{number}"), async move |cx| process.interrupt(cx));
    }

    /// `None` if it timed out or was interrupted.
    async fn attempt<T>(self, cx: &ProcessContext, wait: impl Future<Output = T>) -> Option<T> {
        cx.interruptible(cx.timeout(self.patience, wait)).await.ok().flatten()
    }
}

/// A request as its maker sees it.
struct Request {
    visit: Visit,
    is_asking: bool,
    grant: Weak<Grant>,
}

/// Asks, works until it is done or interrupted, and says for how long it worked.
async fn work(cx: &ProcessContext, visit: Visit, resource: Resource, requests: Shared<Vec<Request>>) -> Time {
    let number = cx.read(requests, Vec::len);
    cx.update(requests, |all| all.push(Request { visit, is_asking: true, grant: Weak::new() }));
    let grant = visit.attempt(cx, resource.acquire(cx).units(visit.size).priority(visit.priority)).await;
    cx.update(requests, |all| all[number].is_asking = false);
    let Some(grant) = grant.map(Rc::new) else { return 0.0 };
    cx.update(requests, |all| all[number].grant = Rc::downgrade(&grant));
    let mut left = Time::from(visit.length);
    loop {
        match cx.interruptible(grant.hold(left)).await {
            Ok(Ok(())) => return visit.length.into(),
            Ok(Err(lost)) => left = lost.left,
            Err(stop) => return Time::from(visit.length) - stop.left,
        }
    }
}

/// Once an instant has settled, the resource agrees with its users, and the first in line does not fit.
fn audit(cx: &Kernel, resource: Resource, requests: &[Request], is_preemptive: bool) {
    let has = |request: &Request, is_held| request.grant.upgrade().is_some_and(|it| it.is_held() == is_held);
    let held = |least| -> usize {
        let holders = requests.iter().filter(|request| has(request, true) && request.visit.priority >= least);
        holders.map(|request| request.visit.size).sum()
    };
    let line = || requests.iter().filter(|request| request.is_asking || has(request, false));
    assert_eq!((resource.busy(cx), resource.waiting(cx)), (held(0), line().count()));
    assert!(!is_preemptive || held(0) <= resource.capacity(cx));
    if let Some(first) = line().map(|request| request.visit).min_by_key(|visit| Reverse(visit.priority)) {
        assert!(held(if is_preemptive { first.priority } else { 0 }) + first.size > resource.capacity(cx));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_unit_is_lost_or_doubled(
        visits in visits(),
        mut schedule in prop::collection::btree_map(0..LAST_CHANGE, 0..6_usize, 0..6),
        changes in prop::collection::vec((0..LAST_CHANGE, 0..6_usize), 0..4),
        is_preemptive: bool,
    ) {
        let model = Model::new();
        schedule.insert(LAST_CHANGE, 3);
        let units = Units::schedule(schedule.into_iter().map(|(time, count)| (time.into(), count)));
        let resource = model.resource("r", if is_preemptive { units.preemptive() } else { units });
        let (requests, worked) = (model.shared(Vec::new()), model.shared(0.0));
        for (number, visit) in visits.into_iter().enumerate() {
            visit.add(&model, number, async move |cx| {
                let time = work(cx, visit, resource, requests).await;
                cx.update(worked, |sum| *sum += time * visit.size as f64);
            });
        }
        for (number, (time, count)) in changes.into_iter().enumerate() {
            at(&model, time, &format!("change{number}"), async move |cx| resource.set_capacity(cx, count));
        }
        let mut run = Simulation::new(model);
        for time in 0..=128 {
            run.run_until(time.into()).unwrap();
            run.kernel().read(requests, |requests| audit(run.kernel(), resource, requests, is_preemptive));
        }
        prop_assert_eq!((resource.busy(run.kernel()), resource.waiting(run.kernel())), (0, 0));
        prop_assert_eq!(run.results().get("r.busy").unwrap() * 128.0, run.kernel().get(worked));
    }

    #[test]
    fn no_item_is_lost_or_doubled(visits in visits()) {
        let model = Model::new();
        let ([store, other], seen) = (["a", "b"].map(|name| model.store::<usize>(name, 3)), model.shared(Vec::new()));
        let made = Vec::from_iter((0..visits.len()).filter(|&number| visits[number].kind < 4));
        for (number, visit) in visits.into_iter().enumerate() {
            visit.add(&model, number, async move |cx| {
                let items: Option<Vec<_>> = match visit.kind {
                    0..3 => {
                        let mut put = if visit.kind == 0 { other } else { store }.put(cx, number).priority(visit.priority);
                        visit.attempt(cx, &mut put).await;
                        put.withdraw().map(|item| vec![item])
                    }
                    3 => return cx.send(store, number),
                    4 => visit.attempt(cx, store.get(cx).priority(visit.priority)).await.map(|item| vec![item]),
                    5 => visit.attempt(cx, store.get_where(cx, |item| item % 2 == 0)).await.map(|item| vec![item]),
                    6 => visit.attempt(cx, store.get_batch(cx, visit.size)).await,
                    _ => visit.attempt(cx, cx.race_all([store.get(cx), other.get(cx)])).await.map(|won| vec![won.1]),
                };
                cx.update(seen, |seen| seen.extend(items.into_iter().flatten()));
            });
        }
        let mut run = Simulation::new(model);
        run.run().unwrap();
        let (cx, mut seen) = (run.kernel(), run.kernel().get(seen));
        seen.extend([store, other].into_iter().flat_map(|store| std::iter::from_fn(move || store.get(cx).now())));
        seen.sort_unstable();
        prop_assert_eq!(seen, made);
        prop_assert!(run.results().get("a.level.max").unwrap() <= 3.0);
    }

    #[test]
    fn no_amount_is_lost_or_doubled(visits in visits()) {
        let model = Model::new();
        let (tank, level) = (model.container("tank", 5.0, 2.0), model.shared(2.0));
        for (number, visit) in visits.into_iter().enumerate() {
            visit.add(&model, number, async move |cx| {
                let amount = visit.size as f64;
                let (wait, change) = if visit.kind < 4 { (tank.put(cx, amount), amount) } else { (tank.get(cx, amount), -amount) };
                if visit.attempt(cx, wait.priority(visit.priority)).await.is_some() {
                    cx.update(level, |level| *level += change);
                }
                assert_eq!(tank.level(cx), cx.get(level));
            });
        }
        let mut run = Simulation::new(model);
        run.run().unwrap();
        prop_assert_eq!(tank.waiting(run.kernel()), 0);
    }
}
