//! Delays, races, joins, interruptions and other processes.

use super::*;

#[test]
fn an_interrupted_delay_never_wakes_its_process() {
    let story = story(|model, log| {
        let sleeper = at(model, 0, "sleeper", async move |cx| {
            let stop = cx.interruptible(cx.delay(5)).await.unwrap_err();
            log.say(cx, format!("{} left, by {}", stop.left, cx.name_of(stop.by)));
            log.say(cx, format!("{:?}", cx.interruptible(cx.delay(10)).await));
        });
        at(model, 1, "alarm", async move |cx| sleeper.interrupt(cx));
    });
    assert_eq!(story, "4 left, by alarm at 1, Ok(()) at 11");
}

#[test]
fn interruptions_are_kept_until_seen_and_noted_if_never() {
    let (run, log) = try_run(|model, log| {
        let sleeper = at(model, 5, "sleeper", async move |cx| {
            for _ in 0..2 {
                log.say(cx, cx.interruptible(cx.delay(3)).await.is_err());
            }
        });
        at(model, 1, "alarm", async move |cx| (0..3).for_each(|_| sleeper.interrupt(cx)));
        at(model, 9, "late", async move |cx| sleeper.interrupt(cx));
    })
    .unwrap();
    assert_eq!(log.text(&run), "true at 5, true at 5");
    assert!(run.results().notes().any(|note| note.contains("interruptions that they never saw")));
}

#[test]
fn a_race_ends_with_the_first_and_a_join_with_the_last() {
    let (run, log) = try_run(|model, log| {
        at(model, 0, "p", async move |cx| {
            let after = async |length: u32| {
                cx.delay(length).await;
                length
            };
            log.say(cx, format!("{:?}", cx.race(after(900), after(2)).await));
            log.say(cx, format!("{:?}", cx.race(after(1), after(1)).await));
            log.say(cx, format!("{:?}", cx.join(after(4), after(2)).await));
            log.say(cx, format!("{:?}", cx.race_all([3, 1, 2].map(after)).await));
            log.say(cx, format!("{:?}", cx.join_all([3, 1, 2].map(after)).await));
            log.say(cx, format!("{:?}", cx.join_all([].map(after)).await));
            cx.delay_until(20.0).await;
        });
    })
    .unwrap();
    let expected = "Second(2) at 2, First(1) at 3, (4, 2) at 7, (1, 1) at 8, [3, 1, 2] at 11, [] at 11";
    assert_eq!((log.text(&run).as_str(), run.now()), (expected, 20.0));
}

#[test]
fn the_loser_of_a_race_takes_nothing_even_at_the_same_instant() {
    let story = story(|model, log| {
        let [left, right] = ["left", "right"].map(|name| model.store(name, 5));
        at(model, 0, "taker", async move |cx| {
            let won = cx.race(left.get(cx), right.get(cx)).await;
            log.say(cx, format!("{won:?} leaves {} and {}", left.level(cx), right.level(cx)));
        });
        at(model, 0, "next", async move |cx| log.say(cx, right.get(cx).await));
        at(model, 1, "giver", async move |cx| _ = cx.join(right.put(cx, 'r'), left.put(cx, 'l')).await);
    });
    assert_eq!(story, "First('l') leaves 0 and 1 at 1, r at 1");
}

#[test]
fn a_wait_that_is_passed_by_reference_keeps_its_place() {
    let story = story(|model, log| {
        let desk = model.resource("desk", 1);
        JOB.add("a", desk, model, log);
        Job { comes: 2, ..JOB }.add("c", desk, model, log);
        at(model, 1, "b", async move |cx| {
            let mut request = desk.acquire(cx);
            while cx.timeout(4, &mut request).await.is_none() {
                log.say(cx, "b sighs");
            }
        });
    });
    assert_eq!(story, "a starts at 0, b sighs at 5, b sighs at 9, c starts at 10");
}

#[test]
fn processes_wait_for_others_in_the_order_in_which_they_asked() {
    let story = story(|model, log| {
        let slow = at(model, 5, "slow", async |_| {});
        for (time, name) in [(2, "b"), (1, "a"), (7, "c")] {
            at(model, time, name, async move |cx| {
                cx.timeout(0.5, slow.ended(cx)).await;
                slow.ended(cx).await;
                log.say(cx, format!("{name} {}", slow.has_ended(cx)));
            });
        }
    });
    assert_eq!(story, "a true at 5, b true at 5, c true at 7");
}

#[test]
fn one_that_is_woken_by_the_end_of_another_sees_that_it_has_ended() {
    let story = story(|model, log| {
        let desk = model.resource("desk", 1);
        let first = JOB.add("first", desk, model, log);
        at(model, 1, "second", async move |cx| {
            let _desk = desk.acquire(cx).await;
            log.say(cx, format!("{} {}", first.has_ended(cx), cx.me().has_ended(cx)));
        });
    });
    assert_eq!(story, "first starts at 0, true false at 10");
}

#[test]
fn a_spawned_process_starts_once_its_parent_waits_and_may_outlive_it() {
    let story = story(|model, log| {
        at(model, 1, "parent", async move |cx| {
            cx.spawn(async move |cx| {
                log.say(&cx, "child");
                cx.delay(2).await;
                log.say(&cx, "child");
                Ok(())
            });
            log.say(cx, "parent");
        });
    });
    assert_eq!(story, "parent at 1, child at 1, child at 3");
}

#[test]
fn mistakes_end_the_run_with_the_process_and_the_time() {
    let failure = error_of(|model| _ = model.process("p", async |_| Err("out of paper".into())));
    assert_eq!(failure, "`p` at time 0: out of paper");
    let negative = error_of(|model| _ = at(model, 2, "p", async |cx| cx.delay(-1).await));
    assert_eq!(negative, "`p` at time 2: a delay of -1 lies in the past");
    assert_eq!(error_of(|model| _ = at(model, 2, "p", async |cx| cx.delay_until(1.0).await)), negative);
}

#[test]
fn a_loop_with_no_delay_is_an_error() {
    let looping = |build: fn(&Model)| {
        let error = error_of(|model| {
            model.set_round_limit(500);
            build(model);
        });
        assert!(error.contains("a loop with no delay through `a`"), "{error}");
    };
    looping(|model| {
        _ = at(model, 1, "a", async |cx| {
            loop {
                cx.delay(0).await;
            }
        })
    });
    looping(|model| {
        _ = at(model, 1, "a", async |cx| {
            loop {
                cx.wait_until(|_| true).await;
            }
        })
    });
    looping(|model| {
        let desk = model.resource("desk", 1);
        at(model, 1, "a", async move |cx| {
            loop {
                drop(desk.acquire(cx).await);
            }
        });
    });
    looping(|model| {
        let belt = model.store("belt", 1);
        at(model, 1, "a", async move |cx| {
            loop {
                belt.put(cx, ()).await;
            }
        });
        at(model, 1, "b", async move |cx| {
            loop {
                belt.get(cx).await;
            }
        });
    });
}

#[test]
fn a_process_of_another_model_is_an_error() {
    let other = Model::new();
    let stranger = at(&other, 9, "stranger", async |_| {});
    let expected = "`p` at time 1: an address or handle belongs to another model";
    assert_eq!(error_of(|model| _ = at(model, 1, "p", async move |cx| stranger.ended(cx).await)), expected);
    assert_eq!(error_of(|model| _ = at(model, 1, "p", async move |cx| stranger.interrupt(cx))), expected);
}
