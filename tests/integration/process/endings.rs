//! What a run says about processes that are left, and what it frees.

use std::rc::Rc;

use super::*;

fn blocked(cx: &Kernel) -> Vec<String> {
    cx.blocked_processes().iter().map(ToString::to_string).collect()
}

#[test]
fn a_deadlock_names_each_process_and_what_it_waits_for() {
    let (run, _) = try_run(|model, _| {
        let (fork, knife) = (model.resource("fork", 1), model.resource("knife", 1));
        let [ann, _] = [("ann", fork, knife), ("bob", knife, fork)].map(|(name, first, second)| {
            at(model, 0, name, async move |cx| {
                let _first = first.acquire(cx).await;
                cx.delay(1).await;
                drop(second.acquire(cx).await);
            })
        });
        at(model, 0, "waiter", async move |cx| ann.ended(cx).await);
        at(model, 0, "cook", async |cx| cx.wait_until(|_| false).await);
        at(model, 0, "cat", async |cx| cx.delay(Time::INFINITY).await);
        at(model, 0, "door", async |cx| {
            for _ in 0..2 {
                cx.spawn(async |cx| cx.mailbox().receive(&cx).await);
            }
        });
    })
    .unwrap();
    assert_eq!(blocked(run.kernel()).len(), 7);
    assert_eq!(blocked(run.kernel())[0], "`ann` is blocked on `knife`");
    assert_eq!(
        Vec::from_iter(run.results().notes()),
        [
            "deadlock: `ann` holds `fork` and has waited for `knife` since time 1; `bob` holds `knife` and has waited for `fork` since time 1",
            "at the end, `ann` was blocked on `knife`",
            "at the end, `bob` was blocked on `fork`",
            "at the end, `waiter` was blocked on `ann`",
            "at the end, processes spawned by `door` were blocked on a process's own mailbox",
        ]
    );
}

#[test]
fn one_that_will_time_out_is_not_blocked() {
    let model = Model::new();
    Job { patience: 9.0, ..JOB }.add("a", model.resource("desk", 0), &model, Log::new(&model));
    let mut run = Simulation::new(model);
    run.run_until(5.0).unwrap();
    assert_eq!(run.results().notes().count(), 0);
}

#[test]
fn a_process_can_ask_about_the_one_that_woke_it() {
    let story = story(|model, log| {
        let shelf = model.store("shelf", 1);
        at(model, 0, "watchdog", async move |cx| {
            shelf.get(cx).await;
            log.say(cx, blocked(cx).concat());
        });
        at(model, 1, "worker", async move |cx| {
            shelf.put(cx, ()).await;
            cx.wait_until(|_| false).await;
        });
    });
    assert_eq!(story, "`worker` is blocked on a condition at 1");
}

/// Has something waiting in every way at time 3.
fn tangle(model: &Model) {
    let (desk, log) =
        (model.resource("desk", Units::schedule([(0.0, 2), (9.0, 1)]).preemptive()), Log::new(model));
    let (shelf, tank) = (model.store::<Grant>("shelf", 1), model.container("tank", 1.0, 0.0));
    let [holder, _] = ["a", "b"].map(|name| JOB.add(name, desk, model, log));
    Job { comes: 1, priority: 1, ..JOB }.add("urgent", desk, model, log);
    Job { patience: 50.0, ..JOB }.add("patient", desk, model, log);
    let (spare, cx) = (model.resource("spare", 4), model.kernel());
    let [stored, queued, in_flight, captured] = [(); 4].map(|()| spare.acquire(cx).now().unwrap());
    stored.notify(model.probe(), |_| ());
    [stored, queued].into_iter().for_each(|grant| cx.send(shelf, grant));
    cx.send_in(99, shelf, in_flight);
    spare.acquire(cx).reply(model.probe(), move |grant| (grant, captured));
    let pool = model.pool("cpu");
    at(model, 0, "all", async move |cx| {
        let (own, other) = (cx.mailbox::<ProcessContext>(), cx.mailbox::<()>());
        cx.send(own, cx.clone());
        let lines = cx.join(tank.get(cx, 1.0), other.receive(cx));
        let others = cx.join(holder.ended(cx), cx.wait_until(|cx| desk.busy(cx) == 0));
        let action = cx.perform(pool, Action::new(mixing::Square(1)).work(50));
        cx.join(cx.join(lines, others), action).await;
    });
    at(model, 2, "boss", async move |cx| holder.interrupt(cx));
}

#[test]
fn dropping_a_model_in_mid_run_leaks_nothing() {
    for horizon in [None, Some(0.0), Some(3.0), Some(12.0)] {
        let memory = allocation_counter::measure(|| {
            let model = Model::new();
            let kernel = Rc::downgrade(&model.kernel().share());
            tangle(&model);
            let environment = Environment::new().pool("cpu", scaena::action::Pool::of(1));
            let mut run = Simulation::new(model).environment(environment);
            horizon.inspect(|&time| run.run_until(time).unwrap());
            drop(run);
            assert_eq!(kernel.strong_count(), 0);
        });
        assert_eq!(memory.bytes_current, 0, "at {horizon:?}");
    }
}

#[test]
fn a_grant_may_outlive_its_model() {
    let model = Model::new();
    let kernel = Rc::downgrade(&model.kernel().share());
    let grant = model.resource("desk", 1).acquire(model.kernel()).now().unwrap();
    drop(model);
    assert!(grant.is_held());
    drop(grant);
    assert_eq!(kernel.strong_count(), 0);
}
