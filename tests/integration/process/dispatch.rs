//! Who is served next, who turns away, and stores that choose or hold nothing.

use scaena::resource::Unit;

use super::*;

#[test]
fn the_shortest_job_first_agrees_with_the_theory_of_m_g_1() {
    // Lengths uniform on 0 to 2, at a load of 0.7. By Phipps, a job of length x waits W / (1 - load of the shorter)².
    let (rate, steps) = (0.7, 10_000);
    let wait = |x: f64| rate * (4.0 / 3.0) / 2.0 / (1.0 - rate * x * x / 4.0).powi(2);
    let exact = (0..steps).map(|step| wait((f64::from(step) + 0.5) * 2.0 / f64::from(steps))).sum::<f64>()
        / f64::from(steps);
    for is_fixed in [true, false] {
        let build = move |(): &(), model: &Model| {
            let server = model.resource("server", 1);
            let job = async move |cx: ProcessContext| {
                let (length, request) = (cx.sample(Uniform::new(0.0, 2.0)?), server.acquire(&cx));
                let request =
                    if is_fixed { request.rank(length) } else { request.rank_by(move |(), _| length) };
                request.await.work(length).await;
                Ok(())
            };
            model.process("source", async move |cx| {
                loop {
                    cx.delay(Exp::new(rate)?).await;
                    cx.spawn(job);
                }
            });
            Ok(())
        };
        let study = Experiment::new(build).warm_up(100.0).until(6000.0).replications(10).run().unwrap();
        let found = study.estimate(&[], "server.wait").unwrap();
        assert!(
            found.half_width().unwrap() < 0.08 * exact
                && (found.mean() - exact).abs() < 1.5 * found.half_width().unwrap(),
            "{found} {exact}"
        );
    }
}

#[test]
fn a_key_sees_the_unit_as_it_is_when_it_comes_free() {
    let log = story(|model, log| {
        let press = model.resource_of("press", [Unit::new("one", 'a')]);
        for (name, family) in [("1", 'b'), ("2", 'a'), ("3", 'b'), ("4", 'a'), ("5", 'b')] {
            at(model, 0, name, async move |cx| {
                let request =
                    press.acquire(cx).carrying(family).rank_by(move |&set, _| (set != family).into());
                let press = request.await;
                press.update(|set| *set = family);
                log.say(cx, name);
                press.work(2.0).await;
            });
        }
        at(model, 1, "reader", async move |cx| {
            assert_eq!(
                String::from_iter(press.line(cx).iter().filter_map(|queued| queued.value::<char>())),
                "abab"
            );
        });
    });
    assert_eq!(log, "1 at 0, 3 at 2, 5 at 4, 2 at 6, 4 at 8");
}

#[test]
fn a_hundred_thousand_are_served_in_the_order_of_their_keys() {
    for has_values in [false, true] {
        let model = Model::new();
        let desk = if has_values {
            model.resource_of("desk", [Unit::new("one", ())])
        } else {
            model.resource("desk", 1)
        };
        let (cx, log) = (model.kernel(), model.probe());
        let first = desk.acquire(cx).try_now();
        for key in (0..100_000u64).map(|number| number * 7919 % 100_000) {
            desk.acquire(cx).rank(key as f64 - 500.5).reply(log, move |_| key);
        }
        drop(first);
        let mut run = Simulation::new(model);
        run.run().unwrap();
        assert!(run.actor(log).messages().iter().map(|message| message.1).eq(0..100_000));
    }
}

#[test]
fn a_key_that_is_nan_is_an_error() {
    let error = error_of(|model| drop(model.resource("desk", 1).acquire(model.kernel()).rank(f64::NAN)));
    assert!(error.contains("NaN"), "{error}");
}

#[test]
fn arrivals_balk_as_in_m_m_1_k() {
    let model = Model::new();
    let server = model.resource("server", 1);
    model.process("source", async move |cx| {
        loop {
            cx.delay(Exp::new(1.0)?).await;
            cx.spawn(async move |cx| {
                if let Some(server) = server.acquire(&cx).or_balk(2).await {
                    server.work(Exp::new(1.0)?).await;
                }
                Ok(())
            });
        }
    });
    let mut run = Simulation::new(model);
    run.run_until(40_000.0).unwrap();
    // At a load of 1, each of 0 to 3 in the system is as likely.
    assert!((run.results().get("server.balked.rate").unwrap() - 0.25).abs() < 0.015);
    assert_eq!(run.results().get("server.queue.max").unwrap(), 2.0);
}

#[test]
fn a_store_gives_its_best_item_and_shows_the_rest() {
    story(|model, _| {
        let rack = model.store("rack", 9);
        at(model, 0, "picker", async move |cx| {
            for item in [(5, 'a'), (2, 'b'), (7, 'c'), (2, 'd')] {
                rack.put(cx, item).await;
            }
            assert_eq!(rack.get_best(cx, |item| f64::from(item.0)).await, (2, 'b'));
            assert_eq!(rack.read(cx, |items| String::from_iter(items.iter().map(|item| item.1))), "acd");
        });
    });
}

#[test]
fn a_store_of_no_places_hands_over_directly() {
    let log = story(|model, log| {
        let hand = model.store("hand", 0);
        for item in [1, 2, 3] {
            at(model, 0, &format!("giver{item}"), async move |cx| {
                hand.put(cx, item).await;
                log.say(cx, format!("gave {item}"));
            });
        }
        at(model, 2, "taker", async move |cx| {
            assert_eq!(hand.get_where(cx, |item| item % 2 == 0).try_now(), Some(2));
            cx.delay(1.0).await;
            assert_eq!((hand.get_best(cx, |&item| -f64::from(item)).await, hand.level(cx)), (3, 0));
            cx.delay(1.0).await;
            assert_eq!((hand.get(cx).await, hand.put(cx, 9).try_now()), (1, None));
            let item = hand.get(cx).await;
            log.say(cx, format!("got {item}"));
        });
        at(model, 6, "sender", async move |cx| assert_eq!(hand.put(cx, 4).try_now(), Some(())));
    });
    assert_eq!(log, "gave 2 at 2, gave 3 at 3, gave 1 at 4, got 4 at 6");
}

#[test]
fn an_item_whose_taker_withdraws_in_the_same_instant_goes_to_the_next() {
    story(|model, _| {
        let hand = model.store("hand", 0);
        at(model, 0, "both", async move |cx| {
            let mut first = hand.get(cx);
            assert_eq!(cx.timeout(1.0, &mut first).await, None);
            hand.put(cx, 7).await;
            drop(first);
            assert_eq!(hand.get(cx).try_now(), Some(7));
        });
    });
}

#[test]
fn a_key_that_changes_after_its_owner_was_woken_passes_the_turn_on() {
    let log = story(|model, log| {
        let (desk, favourite) = (model.resource("desk", 1), model.shared("a"));
        at(model, 0, "holder", async move |cx| {
            desk.acquire(cx).await.work(2.0).await;
            cx.set(favourite, "b");
        });
        for name in ["a", "b"] {
            at(model, 1, name, async move |cx| {
                let grant = desk.acquire(cx).rank_by(move |_, cx| (cx.get(favourite) != name).into()).await;
                log.say(cx, name);
                grant.work(1.0).await;
            });
        }
    });
    assert_eq!(log, "b at 2, a at 3");
}

#[test]
fn every_only_holds_and_throughput_is_that_of_the_resource_that_served() {
    let (run, _) = try_run(|model, _| {
        let units = || [1, 2, 3].map(|value| scaena::resource::Unit::new(value.to_string(), value));
        let [first, second] = ["first", "second"].map(|name| model.resource_of(name, units()));
        at(model, 0, "job", async move |cx| {
            let ask = |it: Resource<i32>| it.acquire(cx).only(|&unit| unit > 1).only(|&unit| unit < 3);
            let (one, other) = (ask(first).await, ask(first).or(ask(second)).await);
            assert_eq!([one.read(|unit| *unit), other.read(|unit| *unit)], [2, 2]);
            cx.delay(1.0).await;
        });
    })
    .unwrap();
    assert_eq!(
        ["first.throughput", "second.throughput"].map(|name| run.results().get(name).unwrap()),
        [1.0; 2]
    );
}
