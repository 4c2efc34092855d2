//! Cycles of holders, and what only looks like one.

use proptest::prelude::*;
use scaena::resource::Downtime;

use super::*;

fn deadlocks(model: Model) -> Vec<String> {
    let mut run = Simulation::new(model);
    run.run_until(1000.0).unwrap();
    run.results().notes().filter(|note| note.starts_with("deadlock")).map(str::to_owned).collect()
}

/// Two who take a knife and a fork in opposite orders, in a model that goes on.
fn table(forks: usize, patience: Time) -> Model {
    let model = Model::new();
    let (knife, fork) = (model.resource("knife", 1), model.resource("fork", forks));
    for (comes, name, first, second) in [(0, "left", knife, fork), (1, "right", fork, knife)] {
        at(&model, comes, name, async move |cx| {
            let _first = first.acquire(cx).await;
            cx.delay(2.0).await;
            cx.timeout(patience, second.acquire(cx)).await;
        });
    }
    at(&model, 0, "slow", async move |cx| {
        let _fork = if forks > 1 { Some(fork.acquire(cx).await) } else { None };
        cx.delay(5000.0).await;
    });
    model
}

#[test]
fn a_cycle_is_named_while_the_run_goes_on_or_ends_it_when_it_forms() {
    let text = "deadlock: `left` holds `knife` and has waited for `fork` since time 2; `right` holds `fork` and has waited for `knife` since time 3";
    assert_eq!(deadlocks(table(1, Time::INFINITY)), [text]);
    let model = table(1, Time::INFINITY);
    model.fail_on_deadlock();
    let mut run = Simulation::new(model);
    assert!(run.run().unwrap_err().to_string().contains(text) && run.now() == 3.0);
}

#[test]
fn what_a_time_out_or_another_unit_can_end_is_none() {
    assert_eq!([deadlocks(table(1, 5000.0)), deadlocks(table(2, Time::INFINITY))].concat().len(), 0);
}

#[test]
fn a_join_of_two_requests_is_found() {
    let model = Model::new();
    let [a, b] = ["a", "b"].map(|name| model.resource(name, 1));
    at(&model, 0, "first", async move |cx| a.acquire(cx).await.work(3.0).await);
    at(&model, 1, "one", async move |cx| {
        let _a = a.acquire(cx).await;
        drop(b.acquire(cx).await);
    });
    at(&model, 2, "other", async move |cx| drop(cx.join(a.acquire(cx), b.acquire(cx)).await));
    assert_eq!(deadlocks(model).len(), 1);
}

#[test]
fn a_repair_that_needs_the_operator_who_waits_for_it_is_found() {
    let model = Model::new();
    let [lathe, operator] = ["lathe", "operator"].map(|name| model.resource(name, 1));
    lathe.add_downtime(&model, "failures", Downtime::after(2.0, 1.0).needs(move |cx| operator.acquire(cx)));
    at(&model, 0, "job", async move |cx| {
        let (lathe, operator) = lathe.acquire(cx).and(operator.acquire(cx)).await;
        lathe.work(5.0).with(&operator).await;
    });
    let notes = deadlocks(model).concat();
    assert!(
        notes.contains("`lathe.failures` keeps `lathe` down and has waited for `operator`")
            && notes.contains("the return of `lathe`"),
        "{notes}"
    );
}

#[test]
fn grants_that_are_passed_on_make_no_deadlock_and_block_nothing() {
    let model = Model::new();
    let pallets = model.resource("pallets", 2);
    model.process("loader", async move |cx| {
        loop {
            let pallet = pallets.acquire(&cx).await;
            cx.spawn(async move |cx| {
                cx.delay(3.0).await;
                drop(pallet);
                Ok(())
            });
        }
    });
    let mut run = Simulation::new(model);
    run.run_until(3000.0).unwrap();
    assert!(run.results().notes().count() == 0 && run.results().get("pallets.blocked").unwrap() < 0.01);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn there_is_an_error_just_when_some_would_never_finish(
        capacities in prop::array::uniform3(1..3usize),
        routes in prop::collection::vec(prop::collection::vec((0..3usize, 1..4u32), 1..4), 1..6),
    ) {
        let run = |is_strict: bool| {
            let model = Model::new();
            let (resources, done) = ([0, 1, 2].map(|at| model.resource(at.to_string(), capacities[at])), model.counter("done"));
            for (number, route) in routes.clone().into_iter().enumerate() {
                at(&model, number as u32 / 2, &format!("job{number}"), async move |cx| {
                    let mut held = Vec::new();
                    for (resource, length) in route {
                        held.push(resources[resource].acquire(cx).await);
                        cx.delay(length).await;
                    }
                    cx.count(done);
                });
            }
            is_strict.then(|| model.fail_on_deadlock());
            let mut run = Simulation::new(model);
            run.run().map(|()| run.results().count(done) as usize)
        };
        prop_assert_eq!(run(true).is_err(), run(false).unwrap() < routes.len());
    }
}
