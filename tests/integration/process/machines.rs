//! Processes on the live machines, and futures that are not Scaena's.

use std::time::Duration;

use scaena::action::Pool;
use scaena::kernel::{Clock, ManualClock};

use super::mixing::Square;
use super::*;

#[test]
fn real_time_tells_the_same_story_as_a_simulation() {
    let build = |model: &Model, log| {
        let desk = model.resource("desk", Units::schedule([(1.0, 1)]).preemptive());
        JOB.add("a", desk, model, log);
        Job { comes: 2, patience: 3.0, ..JOB }.add("b", desk, model, log);
        Job { comes: 3, priority: 1, ..JOB }.add("c", desk, model, log);
    };
    let (model, clock) = (Model::new(), ManualClock::default());
    let log = Log::new(&model);
    build(&model, log);
    let mut run = RealTime::new(model).clock(clock.clone());
    run.run().unwrap();
    assert_eq!(log.text(&run), story(build));
    assert_eq!((run.now(), clock.now().as_secs()), (21.0, 21));
}

#[test]
fn concurrent_runs_processes_with_inlets_and_real_actions() {
    let model = Model::new();
    let (numbers, pool, sum) = (model.mailbox("numbers"), model.pool("cpu"), model.shared(0));
    let inlet = model.inlet("in", numbers, 2);
    for name in ["a", "b"] {
        model.process(name, async move |cx| {
            loop {
                let done = cx.perform(pool, Action::new(Square(numbers.receive(&cx).await))).await;
                let square = *done.output().ok_or("no output")?;
                cx.update(sum, |sum| *sum += square);
            }
        });
    }
    let sender = std::thread::spawn(move || (1..=10).for_each(|number| inlet.send(number).unwrap()));
    let environment = Environment::new().pool("cpu", Pool::of(2)).real(|task: &Square, _| Ok(task.0.pow(2)));
    let mut run = Concurrent::new(model).environment(environment);
    run.run().unwrap();
    sender.join().unwrap();
    assert_eq!((run.kernel().get(sum), run.kernel().blocked_processes().len()), (385, 2));
}

#[test]
fn a_delay_on_concurrent_is_an_error() {
    let model = Model::new();
    at(&model, 1, "p", async |_| {});
    let error = Concurrent::new(model).run().unwrap_err().to_string();
    assert!(error.starts_with("`p` at time 0: this machine has no clock"), "{error}");
}

#[track_caller]
fn assert_is_foreign(body: impl AsyncFnOnce(&ProcessContext) + 'static) {
    let error = error_of(|model| {
        at(model, 1, "p", body);
        at(model, 0, "bystander", async |cx| cx.join(cx.delay(2), cx.delay(3)).await.0);
    });
    assert!(error.starts_with("`p` at time 1: it awaits a future that is not Scaena's"), "{error}");
}

#[test]
fn a_foreign_future_is_an_error_and_never_a_hang() {
    assert_is_foreign(async |_| std::future::pending().await);
    assert_is_foreign(async |_| tokio::task::yield_now().await);
    let (_sender, receiver) = tokio::sync::oneshot::channel::<()>();
    assert_is_foreign(async |cx| _ = cx.timeout(5, receiver).await);
    // This one is left behind by a process that then ends.
    let (_sender, mut receiver) = tokio::sync::oneshot::channel::<()>();
    assert_is_foreign(async move |cx| {
        cx.race(&mut receiver, async {}).await;
        cx.restructure(|model| model.shared(receiver));
    });
}

#[tokio::test]
async fn tokios_timer_is_foreign_within_its_runtime_too() {
    assert_is_foreign(async |_| tokio::time::sleep(Duration::from_secs(3600)).await);
}

#[test]
fn tokios_macros_can_combine_waits() {
    let story = story(|model, log| {
        at(model, 0, "p", async move |cx| {
            tokio::join!(cx.delay(1), cx.delay(2));
            tokio::select! {
                biased;
                () = cx.delay(9) => log.say(cx, "slow"),
                () = cx.delay(3) => log.say(cx, "quick"),
            }
        });
    });
    assert_eq!(story, "quick at 5");
}
