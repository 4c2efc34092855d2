//! Work that is tied to a state: by hand, under a runner, and in a model.

use std::cell::RefCell;
use std::time::Duration;

use scaena::action::Pool;
use scaena::chart::{PlainChart, Runner, RunnerError, WithTasks};
use scaena::prelude::*;
use tokio::time::{Instant, sleep};

use super::seconds;

enum Event {
    Ask(u64),
}

statechart! {
    chart Search on Event tasks u64 -> String returns String {
        on Ask(length) => Asking(length);
        state Idle;
        state Asking(length: u64) {
            task length;
            done text if !text.is_empty() => Found(text);
            after seconds(10) => Idle;
        }
        final Found(text: String) { return text; }
    }
}

fn asking(length: u64) -> Search {
    let mut search = Search::new();
    search.start().unwrap();
    search.dispatch(Event::Ask(length)).unwrap();
    search
}

#[test]
fn a_late_reply_never_reaches_a_later_visit() {
    let mut search = asking(1);
    let first = search.tasks().next().unwrap();
    search.dispatch(Event::Ask(2)).unwrap();
    let second = search.tasks().next().unwrap();
    assert_eq!((search.tasks().count(), search.task(first), search.task(second)), (1, None, Some(2)));
    assert_eq!(search.finish_task(first, "old".into(), &mut (), drop), Ok(Outcome::Ignored));
    assert_eq!(search.finish_task(second, "new".into(), &mut (), drop), Ok(Outcome::Handled));
    assert_eq!(search.result().unwrap(), "new");
}

#[test]
fn a_task_starts_again_after_a_restore_unless_it_had_ended() {
    let restored = |search: &Search| {
        let mut other = Search::new();
        other.restore(search.snapshot()).unwrap();
        other.tasks().map(|task| other.task(task).unwrap()).collect::<Vec<_>>()
    };
    let mut search = asking(5);
    assert_eq!(restored(&search), [5]);
    let task = search.tasks().next().unwrap();
    assert_eq!(search.finish_task(task, String::new(), &mut (), drop), Ok(Outcome::Ignored));
    assert!(restored(&search).is_empty());
}

#[tokio::test(start_paused = true)]
async fn a_runner_cancels_tasks_and_saves_before_it_starts_them() {
    struct Noted<'a>(&'a RefCell<Vec<String>>, u64);
    impl Drop for Noted<'_> {
        fn drop(&mut self) {
            self.0.borrow_mut().push(format!("end {}", self.1));
        }
    }
    let (mut search, epoch, log) = (Search::new(), Instant::now(), &RefCell::new(Vec::new()));
    let mut script = [(1, 30), (20, 2)].into_iter();
    Runner::new(&mut search, || epoch.elapsed(), sleep)
        // The sleep is not safe to cancel, and the timer at 11 s falls within it.
        .events(async || {
            let (gap, length) = script.next()?;
            sleep(seconds(gap)).await;
            Some(Event::Ask(length))
        })
        .tasks(|length| async move {
            log.borrow_mut().push(format!("begin {length}"));
            let _noted = Noted(log, length);
            sleep(seconds(length)).await;
            length.to_string()
        })
        .after_step(async |search: &Search| {
            log.borrow_mut().push(format!("{:?} at {}", search.configuration(), search.now().as_secs()));
            Ok::<_, ()>(())
        })
        .run()
        .await
        .unwrap();
    let expected = "{Idle} at 0, {Asking} at 1, begin 30, end 30, {Idle} at 11, {Asking} at 21, begin 2, end 2, {Found} at 23";
    assert_eq!(log.take().join(", "), expected);
}

#[tokio::test(start_paused = true)]
async fn a_runner_stops_when_nothing_can_happen_or_saving_fails() {
    statechart! { chart Egg on () { state Raw { after seconds(500) => Hard; } state Hard; } }
    let (mut egg, epoch) = (Egg::new(), Instant::now());
    let full =
        Runner::new(&mut egg, || epoch.elapsed(), sleep).after_step(async |_: &Egg| Err("full")).run().await;
    assert_eq!((full, epoch.elapsed()), (Err(RunnerError::Save("full")), Duration::ZERO));
    Runner::new(&mut egg, || epoch.elapsed(), sleep).run().await.unwrap();
    assert_eq!((egg.is_in(EggState::Hard), epoch.elapsed()), (true, seconds(500)));
}

#[test]
fn in_a_model_leaving_the_state_frees_the_unit() {
    let model = Model::new();
    let pool = model.pool("index");
    let searches = [(0.0, 30), (1.0, 0), (5.0, 3)].map(|(time, length)| {
        let search = WithTasks::new(Search::new(), move |length: u64, cx| {
            cx.submit(pool, Action::new(()).work(length as f64), |done| done.ended.to_string())
        });
        let search = model.add(format!("search{length}"), search);
        model.kernel().send_at(time, search, Event::Ask(length));
        search
    });
    let mut run = Simulation::new(model).environment(Environment::new().pool("index", Pool::of(1)));
    run.run().unwrap();
    let results = searches.map(|search| run.actor(search).result().cloned());
    assert_eq!(results, [None, Some("10".into()), Some("13".into())]);
}
