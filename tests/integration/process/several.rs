//! Requests for several resources, and units with values.

use scaena::resource::Unit;

use super::*;

#[test]
fn two_resources_are_taken_together_or_not_at_all() {
    let (run, log) = try_run(|model, log| {
        let [a, b] = ["a", "b"].map(|name| model.resource(name, 1));
        at(model, 0, "single", async move |cx| b.acquire(cx).await.work(3.0).await);
        for (name, first, second, priority) in [("low", a, b, 0), ("high", b, a, 1)] {
            at(model, 1, name, async move |cx| {
                let (one, other) = first.acquire(cx).and(second.acquire(cx).priority(priority)).await;
                log.say(cx, name);
                one.work(2.0).with(&other).await;
            });
        }
        at(model, 2, "watcher", async move |cx| {
            assert_eq!((a.busy(cx), a.waiting(cx), b.line(cx).len()), (0, 2, 2))
        });
    })
    .unwrap();
    assert_eq!(log.text(&run), "high at 3, low at 5");
    let figures = ["a.wait", "b.wait", "a.queue", "b.queue"].map(|name| run.results().get(name).unwrap());
    assert_eq!(figures, [3.0, 2.0, 6.0 / 7.0, 6.0 / 7.0]);
}

#[test]
fn a_request_for_two_does_not_starve_when_they_are_never_free_together() {
    let log = story(|model, log| {
        let [a, b] = ["a", "b"].map(|name| model.resource(name, 1));
        for (comes, name, resource) in [(0, "of_a", a), (1, "of_b", b)] {
            at(model, comes, name, async move |cx| {
                for _ in 0..50 {
                    resource.acquire(cx).await.work(4.0).await;
                }
            });
        }
        at(model, 2, "both", async move |cx| {
            let _both = a.acquire(cx).and(b.acquire(cx)).await;
            log.say(cx, "both");
        });
    });
    // It is overtaken at 4 and at 5, keeps `a` from 8, and gets `b` at 9.
    assert_eq!(log, "both at 9");
}

#[test]
fn what_it_keeps_is_never_kept_from_a_holder_that_it_waits_for() {
    let log = story(|model, log| {
        let [machine, worker] = ["machine", "worker"].map(|name| model.resource(name, 1));
        at(model, 0, "errands", async move |cx| {
            worker.acquire(cx).await.work(3.0).await;
            worker.acquire(cx).await.work(1.0).await;
        });
        at(model, 0, "jobs", async move |cx| {
            machine.acquire(cx).await.work(2.0).await;
            let kept = machine.acquire(cx).await;
            kept.work(5.0).await;
            cx.spawn(async move |cx| {
                worker.acquire(&cx).await.work(1.0).await;
                Ok(())
            })
            .ended(cx)
            .await;
        });
        at(model, 1, "both", async move |cx| {
            let _both = machine.acquire(cx).and(worker.acquire(cx)).await;
            log.say(cx, "both");
        });
    });
    assert_eq!(log, "both at 8");
}

#[test]
fn any_one_of_several_counts_in_one_queue() {
    let (run, log) = try_run(|model, log| {
        let [old, new] = ["old", "new"].map(|name| model.resource(name, 1));
        for (name, length) in [("x", 4.0), ("y", 2.0), ("z", 2.0)] {
            at(model, 0, name, async move |cx| {
                let grant = old.acquire(cx).or(new.acquire(cx)).await;
                log.say(cx, format!("{name} {}", if grant.resource() == old { "old" } else { "new" }));
                grant.work(length).await;
            });
        }
    })
    .unwrap();
    assert_eq!(log.text(&run), "x old at 0, y new at 0, z new at 2");
    assert_eq!(
        ["old.queue", "new.queue", "old.wait.count"].map(|name| run.results().get(name).unwrap()),
        [0.5, 0.0, 3.0]
    );
}

#[test]
fn two_parts_of_one_resource_get_units_that_suit_both() {
    story(|model, _| {
        let crew =
            model.resource_of("crew", [Unit::new("both", (true, true)), Unit::new("welder", (true, false))]);
        at(model, 0, "job", async move |cx| {
            let (welder, rest) = crew
                .acquire(cx)
                .only(|can| can.0)
                .and_all([crew.acquire(cx).only(|can| can.1)])
                .try_now()
                .unwrap();
            assert_eq!((welder.indices(), rest[0].indices()), (vec![1], vec![0]));
        });
    });
}

#[test]
fn a_unit_has_its_own_shifts_and_figures_and_work_moves_on_when_it_leaves() {
    let model = Model::new();
    let units = [("day", 6.0, 18.0), ("night", 20.0, 6.0)];
    let nurses = model.resource_of(
        "nurses",
        units.map(|(name, from, until)| {
            Unit::new(name, name).shift(from, until).every(24.0).preemptive().measured()
        }),
    );
    let log = Log::new(&model);
    at(&model, 15, "case", async move |cx| {
        let nurse = nurses.acquire(cx).await;
        log.say(cx, nurse.read(|name| *name));
        nurse.work(5.0).await;
        log.say(cx, nurse.read(|name| *name));
    });
    let mut run = Simulation::new(model);
    run.run_until(24.0).unwrap();
    assert_eq!(log.text(&run), "day at 15, night at 22");
    let figures = ["day.use", "night.use", "day.off_shift", "off_shift", "capacity"];
    for (name, exact) in figures.into_iter().zip([0.25, 0.2, 0.5, 26.0 / 24.0, 22.0 / 24.0]) {
        assert!((run.results().get(&format!("nurses.{name}")).unwrap() - exact).abs() < 1e-12, "{name}");
    }
}

#[test]
fn a_changed_value_lets_in_those_who_wait_for_it() {
    let (run, log) = try_run(|model, log| {
        let press = model.resource_of("press", [Unit::new("one", "red")]);
        at(model, 0, "blue", async move |cx| {
            let _press = press.acquire(cx).only(|&die| die == "blue").await;
            log.say(cx, "blue");
        });
        at(model, 3, "setter", async move |cx| press.update(cx, 0, |die| *die = "blue").unwrap());
    })
    .unwrap();
    assert_eq!(log.text(&run), "blue at 3");
    assert!(run.results().notes().any(|note| note.contains("none of its units would do")));
}

#[test]
fn bad_units_are_refused() {
    let refusal = |units: Vec<Unit<()>>| error_of(|model| _ = model.resource_of("crew", units));
    assert!(refusal(vec![Unit::new("a", ()); 2]).contains("two of its units are named `a`"));
    assert!(refusal(vec![Unit::new("a", ()).shift(18.0, 6.0)]).contains("the shift of `a` from 18 to 6"));
    assert!(refusal(vec![Unit::new("a", ()).shift(6.0, 30.0).every(24.0)]).contains("within the period 24"));
}
