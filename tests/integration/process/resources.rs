//! The line of a resource, its capacity and its figures.

use super::*;

#[test]
fn a_small_request_does_not_overtake_a_large_one() {
    let jobs = |patience| {
        let large = Job { comes: 1, units: 7, patience, ..JOB };
        run_jobs(10, &[("a", Job { units: 7, ..JOB }), ("large", large), ("small", Job { comes: 2, ..JOB })])
            .0
    };
    assert_eq!(jobs(100.0), "a starts at 0, large starts at 10, small starts at 10");
    assert_eq!(jobs(4.0), "a starts at 0, large gives up at 5, small starts at 5");
}

#[test]
fn the_larger_priority_goes_first_and_then_the_earlier() {
    let job = |comes, priority| Job { comes, priority, ..JOB };
    let jobs = [("a", job(0, -5)), ("b", job(1, 0)), ("c", job(2, 1)), ("d", job(3, 0)), ("e", job(4, 1))];
    assert_eq!(
        run_jobs(1, &jobs).0,
        "a starts at 0, c starts at 10, e starts at 20, b starts at 30, d starts at 40"
    );
}

#[test]
fn one_that_asks_again_at_once_goes_behind_those_that_wait() {
    let story = story(|model, log| {
        let desk = model.resource("desk", 1);
        for name in ["a", "b"] {
            at(model, 0, name, async move |cx| {
                for _ in 0..2 {
                    let _desk = desk.acquire(cx).await;
                    log.say(cx, name);
                    cx.delay(1).await;
                }
            });
        }
    });
    assert_eq!(story, "a at 0, b at 1, a at 2, b at 3");
}

#[test]
fn a_rise_in_capacity_serves_with_no_other_event() {
    assert_eq!(run_jobs(Units::schedule([(5.0, 1)]), &[("a", Job { comes: 1, ..JOB })]).0, "a starts at 5");
}

#[test]
fn a_fall_in_capacity_takes_units_only_if_it_is_preemptive() {
    let job = |comes| Job { comes, length: 6.0, ..JOB };
    let jobs = [("a", job(0)), ("b", job(1)), ("c", job(2)), ("d", job(3))];
    let units = Units::schedule([(0.0, 3), (4.0, 1)]);
    let starts = "a starts at 0, b starts at 1, c starts at 2";
    assert_eq!(run_jobs(units.clone(), &jobs).0, format!("{starts}, d starts at 8"));
    assert_eq!(
        run_jobs(units.preemptive(), &jobs).0,
        format!("{starts}, c loses with 4 left at 4, b loses with 3 left at 4, d starts at 13")
    );
}

#[test]
fn use_is_busy_time_over_offered_time() {
    let (model, units) = (Model::new(), Units::schedule([(0.0, 2), (100.0, 0), (200.0, 1)]));
    let (resource, log) = (model.resource("r", units), Log::new(&model));
    model.resource("closed", 0);
    Job { length: 60.0, ..JOB }.add("a", resource, &model, log);
    Job { comes: 150, length: 40.0, ..JOB }.add("b", resource, &model, log);
    let mut run = Simulation::new(model);
    run.run_until(300.0).unwrap();
    let figures = ["r.use", "r.capacity", "r.queue", "r.wait", "r.wait.max", "closed.use"];
    assert_eq!(
        figures.map(|name| run.results().get(name).unwrap()),
        [1.0 / 3.0, 1.0, 1.0 / 6.0, 25.0, 50.0, 0.0]
    );
}

#[test]
fn a_schedule_repeats_and_may_be_joined_in_mid_run() {
    let shifts = || Units::schedule([(6.0, 3), (22.0, 1)]).every(24.0);
    let model = Model::new();
    let early = model.resource("early", shifts());
    let mut run = Simulation::new(model);
    for hour in 0..100 {
        run.run_until(hour.into()).unwrap();
        let late = run.model().resource(format!("late{hour}"), shifts());
        let expected = if (6..22).contains(&(hour % 24)) { 3 } else { 1 };
        assert_eq!([early, late].map(|staff| staff.capacity(run.kernel())), [expected; 2], "at {hour}");
    }
}

#[test]
fn a_bad_schedule_is_an_error_that_names_the_resource() {
    for units in [
        Units::schedule([]),
        Units::schedule([(2.0, 1), (2.0, 2)]),
        Units::schedule([(-1.0, 1)]),
        Units::schedule([(Time::NAN, 1)]),
        Units::schedule([(24.0, 1)]).every(24.0),
        Units::of(1).every(0.0),
        Units::of(1).every(Time::NAN),
    ] {
        let error = error_of(|model| _ = model.resource("staff", units));
        assert!(error.starts_with("`staff` at time 0: the times of a schedule must ascend"), "{error}");
    }
}

#[test]
fn now_takes_only_what_needs_no_waiting() {
    let model = Model::new();
    let (desk, cx) = (model.resource("desk", 2), model.kernel());
    let grant = desk.acquire(cx).units(2).now().unwrap();
    assert!(desk.acquire(cx).now().is_none());
    assert_eq!((grant.units(), desk.busy(cx), desk.waiting(cx)), (2, 2, 0));
    drop(grant);
    assert!(desk.acquire(cx).now().is_some());
}

#[test]
fn a_process_that_is_removed_gives_back_its_units_and_its_place() {
    let story = story(|model, log| {
        let desk = model.resource("desk", 1);
        let [a, b, _] = ["a", "b", "c"].map(|name| JOB.add(name, desk, model, log));
        at(model, 3, "end", async move |cx| {
            cx.restructure(|model| [b, a].into_iter().for_each(|process| model.remove(process.id())));
        });
    });
    assert_eq!(story, "a starts at 0, c starts at 3");
}

#[test]
fn a_resource_of_another_model_is_an_error() {
    let other = Model::new();
    let desk = other.resource("desk", 1);
    let error = error_of(|model| _ = at(model, 1, "p", async move |cx| drop(desk.acquire(cx).await)));
    assert_eq!(error, "`p` at time 1: an address or handle belongs to another model");
}
