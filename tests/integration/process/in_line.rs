//! Calls on a wait that is already in line, and waits that are ready at once.

use scaena::kernel::RunErrorKind;
use scaena::resource::{Occupancy, Wait};

use super::*;

/// `a` holds the till until 10, and `b` and `c` ask at 1 and 2. `c` goes on with its wait after a time-out at 6.
fn with_kept_wait(
    then: impl AsyncFnOnce(&ProcessContext, Wait<Occupancy, Grant>, Log) + 'static,
) -> (String, Results) {
    let (run, log) = try_run(|model, log| {
        let till = model.resource("r", 2);
        Job { units: 2, ..JOB }.add("a", till, model, log);
        Job { comes: 1, units: 2, ..JOB }.add("b", till, model, log);
        at(model, 2, "c", async move |cx| {
            let mut turn = till.acquire(cx);
            assert!(cx.timeout(4.0, &mut turn).await.is_none());
            then(cx, turn, log).await;
        });
        Job { comes: 7, units: 2, ..JOB }.add("d", till, model, log);
    })
    .unwrap();
    (log.text(&run), run.results())
}

#[test]
fn trying_it_leaves_the_line() {
    let (story, _) = with_kept_wait(async |_, turn, _| assert!(turn.now().is_none()));
    assert_eq!(story, "a starts at 0, b starts at 10, d starts at 20");
}

#[test]
fn trying_it_takes_the_units_if_its_turn_has_come() {
    let (story, _) = with_kept_wait(async |cx, turn, log| {
        cx.delay_until(21.0).await;
        log.say(cx, format!("c gets {}", turn.try_now().unwrap().units()));
    });
    assert_eq!(story, "a starts at 0, b starts at 10, c gets 1 at 21, d starts at 21");
}

#[test]
fn a_priority_moves_it_up_and_its_wait_counts_from_its_first_asking() {
    let (story, results) = with_kept_wait(async |cx, turn, log| {
        let _grant = turn.priority(9).await;
        log.say(cx, "c starts");
    });
    assert_eq!(story, "a starts at 0, c starts at 10, b starts at 10, d starts at 20");
    assert_eq!(results.get("r.wait"), Ok((0.0 + 8.0 + 9.0 + 13.0) / 4.0));
}

#[test]
fn it_can_ask_for_other_units() {
    let (story, _) = with_kept_wait(async |cx, turn, log| log.say(cx, turn.units(2).await.units()));
    assert_eq!(story, "a starts at 0, b starts at 10, 2 at 20, d starts at 20");
}

#[test]
fn a_reply_keeps_its_place() {
    let (story, _) = with_kept_wait(async |cx, turn, log| {
        let inbox = cx.mailbox();
        turn.reply(inbox, |grant| grant);
        let _grant = inbox.receive(cx).await;
        log.say(cx, "c starts");
    });
    assert_eq!(story, "a starts at 0, b starts at 10, c starts at 20, d starts at 20");
}

#[test]
fn a_reply_for_a_wait_that_was_met_gets_a_note() {
    let (_, results) = with_kept_wait(async |cx, mut turn, _| {
        drop((&mut turn).await);
        turn.reply(cx.mailbox(), |grant| grant);
    });
    assert!(results.notes().any(|note| note.contains("`r` was told to `reply` after it had been met")));
}

#[test]
fn every_wait_that_is_ready_at_once_counts_towards_a_loop() {
    for kind in 0..5 {
        let model = Model::new();
        model.set_round_limit(100);
        let (worker, till) = (model.process("worker", async |_| Ok(())), model.resource("till", 1));
        at(&model, 1, "looper", async move |cx| {
            let (grant, mut delay) = (till.acquire(cx).await, Box::pin(cx.delay(1.0)));
            let mut hold = Box::pin(grant.hold(1.0));
            loop {
                match kind {
                    0 => worker.ended(cx).await,
                    1 => drop(cx.join_all([worker.ended(cx)].into_iter().take(0)).await),
                    2 => delay.as_mut().await,
                    3 => hold.as_mut().await.unwrap(),
                    _ => {
                        cx.me().interrupt(cx);
                        cx.interruptible(cx.delay(1.0)).await.unwrap_err();
                    }
                }
            }
        });
        let error = Simulation::new(model).run().unwrap_err();
        assert!(matches!(error.kind(), RunErrorKind::ZeroTimeLoop(_)), "{kind}: {error}");
    }
}

#[test]
fn processes_that_multiply_in_no_time_are_a_loop() {
    fn divide(cx: &Kernel, waits: bool) {
        cx.spawn_process(async move |cx| {
            if waits {
                cx.delay(0.0).await;
            }
            (0..2).for_each(|_| divide(&cx, waits));
            Ok(())
        });
    }

    for waits in [false, true] {
        let model = Model::new();
        model.set_round_limit(1000);
        divide(model.kernel(), waits);
        let error = Simulation::new(model).run().unwrap_err();
        assert!(matches!(error.kind(), RunErrorKind::ZeroTimeLoop(_)), "{error}");
    }
}

#[test]
fn a_holder_that_loses_its_units_in_a_put_is_told_to_ask() {
    let error = error_of(|model| {
        let (lathe, buffer) = (model.resource("lathe", Units::of(1).preemptive()), model.store("buffer", 1));
        model.kernel().send(buffer, ());
        at(model, 1, "job", async move |cx| {
            let _lathe = lathe.acquire(cx).await;
            buffer.put(cx, ()).await;
        });
        at(model, 2, "rush", async move |cx| drop(lathe.acquire(cx).priority(1).await));
        at(model, 3, "taker", async move |cx| buffer.get(cx).await);
    });
    assert!(
        error.contains("ask `grant.is_held()` after any other wait") && !error.contains("delay"),
        "{error}"
    );
}

#[test]
fn healthy_waiting_gets_no_note() {
    let model = Model::new();
    let (till, orders, bell) =
        (model.resource("till", 1), model.store::<()>("orders", 5), model.mailbox::<()>("bell"));
    at(&model, 0, "arrivals", async |cx| cx.delay(Time::INFINITY).await);
    at(&model, 0, "server", async move |cx| orders.get(cx).await);
    at(&model, 0, "porter", async move |cx| bell.receive(cx).await);
    ["a", "b"].into_iter().for_each(|name| _ = JOB.add(name, till, &model, Log::new(&model)));
    let mut run = Simulation::new(model);
    for horizon in [5.0, Time::INFINITY] {
        run.run_until(horizon).unwrap();
        assert_eq!(run.results().notes().next(), None);
    }
}
