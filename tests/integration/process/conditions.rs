//! `wait_until`.

use std::cell::Cell;
use std::rc::Rc;

use super::*;

#[test]
fn a_condition_costs_nothing_while_what_it_read_is_unchanged() {
    let tests = Rc::new(Cell::new(0));
    let counted = tests.clone();
    let story = story(|model, log| {
        let [watched, other] = [(); 2].map(|()| model.shared(0));
        at(model, 0, "watcher", async move |cx| {
            let condition = cx.wait_until(|cx| {
                counted.set(counted.get() + 1);
                cx.get(watched) == 2
            });
            // The same process is woken a thousand times meanwhile.
            let chores = async {
                for count in 0..1000 {
                    cx.delay(1).await;
                    cx.set(other, count + cx.get(other) % 2);
                }
            };
            cx.race(condition, chores).await;
            log.say(cx, "seen");
        });
        at(model, 300, "one", async move |cx| cx.set(watched, 1));
        at(model, 900, "two", async move |cx| cx.set(watched, 2));
    });
    assert_eq!((story.as_str(), tests.get()), ("seen at 900", 3));
}

#[test]
fn conditions_fire_one_at_a_time_and_the_longest_waiting_first() {
    let story = story(|model, log| {
        let seats = model.shared(0);
        for (time, name) in [(2, "b"), (1, "a"), (3, "c")] {
            at(model, time, name, async move |cx| {
                for _ in 0..2 {
                    cx.wait_until(|cx| cx.get(seats) > 0).await;
                    cx.update(seats, |seats| *seats -= 1);
                    log.say(cx, name);
                }
            });
        }
        at(model, 5, "bus", async move |cx| cx.set(seats, 2));
        at(model, 6, "tram", async move |cx| cx.set(seats, 2));
    });
    assert_eq!(story, "a at 5, b at 5, c at 6, a at 6");
}

#[test]
fn a_value_that_passes_within_an_instant_is_not_seen() {
    let story = story(|model, log| {
        let is_open = model.shared(false);
        at(model, 0, "watcher", async move |cx| {
            log.say(cx, cx.timeout(9, cx.wait_until(|cx| cx.get(is_open))).await.is_some());
        });
        at(model, 1, "door", async move |cx| {
            cx.set(is_open, true);
            cx.delay(0).await;
            cx.set(is_open, false);
        });
    });
    assert_eq!(story, "false at 9");
}

#[test]
fn a_condition_reads_resources_stores_containers_and_processes() {
    let story = story(|model, log| {
        let (desk, shelf, tank) =
            (model.resource("desk", 1), model.store("shelf", 1), model.container("tank", 9.0, 0.0));
        Job { comes: 1, length: 2.0, ..JOB }.add("a", desk, model, Log::new(model));
        let b = Job { comes: 2, ..JOB }.add("b", desk, model, Log::new(model));
        model.kernel().send_at(4.0, shelf, ());
        at(model, 5, "pump", async move |cx| tank.put(cx, 3.0).await);
        let watch = |name: &'static str, condition: Box<dyn Fn(&Kernel) -> bool>| {
            at(model, 0, name, async move |cx| {
                cx.wait_until(condition).await;
                log.say(cx, name);
            });
        };
        watch("busy", Box::new(move |cx| desk.busy(cx) > 0));
        watch("queue", Box::new(move |cx| desk.waiting(cx) > 0));
        watch("item", Box::new(move |cx| shelf.level(cx) > 0));
        watch("fuel", Box::new(move |cx| tank.level(cx) > 2.0));
        watch("ended", Box::new(move |cx| b.has_ended(cx)));
    });
    assert_eq!(story, "busy at 1, queue at 2, item at 4, fuel at 5, ended at 13");
}

#[test]
fn one_process_waits_for_two_conditions() {
    let story = story(|model, log| {
        let [a, b] = [(); 2].map(|()| model.shared(false));
        at(model, 0, "both", async move |cx| {
            cx.join(cx.wait_until(|cx| cx.get(a)), cx.wait_until(|cx| cx.get(b))).await;
            log.say(cx, "both");
        });
        at(model, 1, "a", async move |cx| cx.set(a, true));
        at(model, 2, "b", async move |cx| cx.set(b, true));
    });
    assert_eq!(story, "both at 2");
}

#[test]
fn a_condition_that_was_put_aside_sees_what_changed_meanwhile() {
    let story = story(|model, log| {
        let is_open = model.shared(false);
        at(model, 0, "watcher", async move |cx| {
            let mut opening = cx.wait_until(|cx| cx.get(is_open));
            cx.timeout(1, &mut opening).await;
            cx.delay(5).await;
            opening.await;
            log.say(cx, "open");
        });
        at(model, 3, "door", async move |cx| cx.set(is_open, true));
    });
    assert_eq!(story, "open at 6");
}
