//! Failures, breaks, work that goes on after them, and the split of a resource's time.

use scaena::resource::{Downtime, Unit};

use super::*;

fn split(run: &Simulation, resource: &str) -> [f64; 5] {
    let time = |part| run.results().get(&format!("{resource}.{part}")).unwrap() * run.now();
    ["idle", "working", "blocked", "down", "off_shift"].map(|part| (time(part) * 1e9).round() / 1e9)
}

fn run_until(end: Time, build: impl FnOnce(&Model, Log)) -> (Simulation, String) {
    let model = Model::new();
    let log = Log::new(&model);
    build(&model, log);
    let mut run = Simulation::new(model);
    run.run_until(end).unwrap();
    let text = log.text(&run);
    (run, text)
}

#[test]
fn only_working_time_wears_and_a_repair_is_no_use() {
    let (run, log) = run_until(20.0, |model, log| {
        let (lathe, fitter, out) =
            (model.resource("lathe", 1), model.resource("fitter", 1), model.store("out", 0));
        lathe.add_downtime(
            model,
            "failures",
            Downtime::after_work(5.0, 2.0).needs(move |cx| fitter.acquire(cx)),
        );
        at(model, 0, "elsewhere", async move |cx| fitter.acquire(cx).await.work(11.0).await);
        at(model, 8, "taker", async move |cx| out.get(cx).await);
        at(model, 1, "jobs", async move |cx| {
            let grant = lathe.acquire(cx).await;
            grant.work(3.0).await;
            out.put(cx, ()).await;
            grant.work(4.0).await;
            log.say(cx, "done");
        });
    });
    // It works from 1 to 4 and from 8 to 10, waits for the fitter until 11, and goes on at 13.
    assert_eq!(log, "done at 15");
    assert_eq!(split(&run, "lathe"), [6.0, 7.0, 4.0, 3.0, 0.0]);
    assert_eq!(
        ["lathe.use", "lathe.failures"].map(|name| run.results().get(name).unwrap()),
        [11.0 / 20.0, 1.0]
    );
}

#[test]
fn work_on_two_grants_stops_for_either_and_blocks_the_other() {
    let (run, log) = run_until(20.0, |model, log| {
        let (press, worker) =
            (model.resource("press", 1), model.resource("worker", Units::of(1).preemptive()));
        press.add_downtime(model, "service", Downtime::at(2.0, 3.0));
        at(model, 4, "call", async move |cx| worker.acquire(cx).priority(1).await.work(3.0).await);
        at(model, 0, "job", async move |cx| {
            let (press, worker) = press.acquire(cx).and(worker.acquire(cx)).await;
            press.work(6.0).with(&worker).await;
            log.say(cx, "done");
        });
    });
    assert_eq!(log, "done at 11");
    assert_eq!(
        [split(&run, "press"), split(&run, "worker")],
        [[9.0, 6.0, 2.0, 3.0, 0.0], [9.0, 9.0, 2.0, 0.0, 0.0]]
    );
}

#[test]
fn a_break_between_jobs_lets_one_finish_and_none_start() {
    let (run, log) = run_until(24.0, |model, log| {
        let clerk = model.resource("clerk", Units::schedule([(0.0, 1), (20.0, 0)]));
        for (comes, name) in [(3, "a"), (4, "b"), (14, "c"), (19, "d")] {
            at(model, comes, name, async move |cx| {
                let grant = clerk.acquire(cx).await;
                log.say(cx, name);
                grant.work(2.0).await;
            });
        }
        clerk.add_downtime(model, "lunch", Downtime::at(4.0, 1.0).every(10.0).between_jobs());
    });
    assert_eq!(log, "a at 3, b at 6, c at 15, d at 19");
    assert_eq!(split(&run, "clerk"), [11.0, 8.0, 0.0, 2.0, 3.0]);
}

#[test]
fn machines_that_share_a_fitter_agree_with_the_repairman_model() {
    let (run, _) = run_until(60_000.0, |model, _| {
        let (machines, fitter) = (model.resource("machines", 3), model.resource("fitter", 1));
        let failures = Downtime::after(Exp::new(0.1).unwrap(), Exp::new(0.5).unwrap());
        machines.add_downtime(model, "failures", failures.needs(move |cx| fitter.acquire(cx)));
    });
    let weights = [1.0, 3.0 * 0.2, 6.0 * 0.04, 6.0 * 0.008];
    let exact = (weights[1] + 2.0 * weights[2] + 3.0 * weights[3]) / weights.iter().sum::<f64>();
    assert!((run.results().get("machines.down").unwrap() - exact).abs() < 0.03);
}

#[test]
fn a_plain_resource_splits_its_time_too_and_yields_to_a_figure_of_the_user() {
    let (run, _) = run_until(10.0, |model, _| {
        let (bay, gate) =
            (model.resource("bay", Units::schedule([(0.0, 2), (5.0, 0)])), model.resource("gate", 0));
        model.level("gate.down", 7.0);
        at(model, 1, "van", async move |cx| {
            let _bay = bay.acquire(cx).await;
            cx.delay(2.0).await;
            assert!(cx.timeout(4.0, gate.acquire(cx)).await.is_none());
        });
    });
    assert_eq!(split(&run, "bay"), [6.0, 2.0, 4.0, 0.0, 8.0]);
    assert_eq!(run.results().get("gate.down").unwrap(), 7.0);
}

#[test]
fn a_delay_through_a_failure_is_an_error_and_a_failure_while_blocked_is_none() {
    let build = |model: &Model, is_blocked: bool| {
        let (lathe, gate) = (model.resource("lathe", 1), model.resource("gate", 0));
        lathe.add_downtime(model, "service", Downtime::at(1.0, 9.0));
        at(model, 0, "job", async move |cx| {
            let _lathe = lathe.acquire(cx).await;
            if is_blocked { _ = cx.timeout(3.0, gate.acquire(cx)).await } else { cx.delay(3.0).await }
        });
    };
    assert!(error_of(|model| build(model, false)).contains("went on unaware"));
    story(|model, _| build(model, true));
}

#[test]
fn a_chart_takes_two_resources_and_works_through_a_failure() {
    enum Event {
        Granted((Grant, Grant)),
        Done,
    }
    struct Cell {
        press: Resource,
        worker: Resource,
        grants: Option<(Grant, Grant)>,
    }
    statechart! {
        actor Pressing(Cell) on Event {
            state Waiting {
                entry { self.press.acquire(cx).and(self.worker.acquire(cx)).reply(cx.me(), Event::Granted); }
                on Granted((press, worker)) => Working {
                    press.work(4.0).with(&worker).reply(cx.me(), || Event::Done);
                    self.grants = Some((press, worker));
                }
            }
            state Working { on Done => Gone { self.grants = None; } }
            state Gone;
        }
    }
    let (run, _) = try_run(|model, _| {
        let (press, worker) = (model.resource("press", 1), model.resource("worker", 1));
        press.add_downtime(model, "failures", Downtime::after_work(6.0, 3.0));
        ["first", "second"]
            .into_iter()
            .for_each(|name| _ = model.add(name, Pressing::new(Cell { press, worker, grants: None })));
    })
    .unwrap();
    assert_eq!(
        [split(&run, "press"), split(&run, "worker")],
        [[0.0, 8.0, 0.0, 3.0, 0.0], [0.0, 8.0, 3.0, 0.0, 0.0]]
    );
}

#[test]
fn work_for_an_actor_ends_with_its_grant_or_its_claim() {
    story(|model, _| {
        let (desk, log) = (model.resource("desk", 2), model.probe());
        at(model, 0, "owner", async move |cx| {
            let (kept, dropped) = (desk.acquire(cx).await, desk.acquire(cx).await);
            let claims = [&kept, &dropped].map(|grant| grant.work(5.0).reply(log, || ()));
            cx.delay(1.0).await;
            drop(dropped);
            cx.delay(1.0).await;
            assert_eq!(claims.map(|claim| claim.withdraw()), [true, false]);
            cx.delay(9.0).await;
            assert_eq!(cx.inspect(log, |log| log.messages().len()), Some(0));
        });
    });
}

#[test]
fn bad_downtimes_are_refused() {
    let refusal = |units: usize, downtime| {
        error_of(|model| model.resource("lathe", units).add_downtime(model, "stop", downtime))
    };
    assert!(refusal(1, Downtime::after(1.0, 1.0).every(2.0)).contains("`every` is for"));
    assert!(refusal(1, Downtime::at(1.0, 1.0).every(0.0)).contains("the period 0"));
    assert!(refusal(1, Downtime::after(-1.0, 1.0)).contains("not -1"));
    let named_down =
        |model: &Model| model.resource("lathe", 1).add_downtime(model, "down", Downtime::at(1.0, 1.0));
    assert!(error_of(named_down).contains("needs a name"));
    assert!(refusal(usize::MAX, Downtime::at(1.0, 1.0)).contains("may have 100000"));
}

#[test]
fn a_unit_that_is_off_shift_is_not_down_and_overtime_counts_as_use() {
    let (run, _) = run_until(20.0, |model, _| {
        let clerks = model.resource_of("clerks", [Unit::new("early", ()).shift(0.0, 4.0).measured()]);
        clerks.add_downtime(model, "lunch", Downtime::at(12.0, 1.0));
        at(model, 3, "job", async move |cx| clerks.acquire(cx).await.work(2.0).await);
    });
    assert_eq!(split(&run, "clerks"), [3.0, 2.0, 0.0, 0.0, 15.0]);
    assert_eq!(["clerks.use", "clerks.early.use"].map(|name| run.results().get(name).unwrap()), [0.5; 2]);
}

#[test]
fn a_delay_through_a_failure_before_work_gets_a_note_and_negative_work_is_an_error() {
    let (run, _) = run_until(20.0, |model, _| {
        let lathe = model.resource("lathe", 1);
        lathe.add_downtime(model, "service", Downtime::at(1.0, 1.0));
        at(model, 0, "job", async move |cx| {
            let grant = lathe.acquire(cx).await;
            cx.delay(3.0).await;
            grant.work(1.0).await;
        });
    });
    assert!(run.results().notes().any(|note| note.contains("`lathe` went down")));
    let negative = |model: &Model| {
        let lathe = model.resource("lathe", 1);
        at(model, 0, "job", async move |cx| lathe.acquire(cx).await.work(-1.0).await);
    };
    assert!(error_of(negative).contains("the length of work must be 0 or more, not -1"));
}
