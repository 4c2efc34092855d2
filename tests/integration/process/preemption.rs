//! Losing units, and regaining them.

use super::*;

fn preemptive(units: usize) -> Units {
    Units::of(units).preemptive()
}

#[test]
fn an_urgent_request_evicts_no_more_than_it_needs() {
    let mut jobs = Vec::from(["a", "b", "c", "d", "e"].map(|name| (name, JOB)));
    jobs.push(("urgent", Job { comes: 1, units: 7, priority: 1, ..JOB }));
    let (story, results) = run_jobs(preemptive(10), &jobs);
    assert!(
        story.ends_with("urgent starts at 1, e loses with 9 left at 1, d loses with 9 left at 1"),
        "{story}"
    );
    assert_eq!((results.get("r.preemptions").unwrap(), results.now()), (2.0, 19.0));
}

#[test]
fn nobody_is_evicted_for_a_request_that_would_still_not_fit() {
    let urgent = Job { comes: 1, units: 2, priority: 1, ..JOB };
    let jobs = [("low", JOB), ("equal", Job { priority: 1, length: 5.0, ..JOB }), ("urgent", urgent)];
    assert_eq!(
        run_jobs(preemptive(2), &jobs).0,
        "low starts at 0, equal starts at 0, urgent starts at 5, low loses with 5 left at 5"
    );
}

#[test]
fn the_loser_keeps_its_place_in_line_and_is_counted_once() {
    let urgent = Job { comes: 4, priority: 1, length: 2.0, ..JOB };
    let (story, results) =
        run_jobs(preemptive(1), &[("a", JOB), ("b", Job { comes: 1, ..JOB }), ("urgent", urgent)]);
    assert_eq!(story, "a starts at 0, urgent starts at 4, a loses with 6 left at 4, b starts at 12");
    assert_eq!(results.get("r.wait.count").unwrap(), 3.0);
}

#[test]
fn work_that_ends_as_it_is_preempted_is_done() {
    let jobs = [("urgent", Job { comes: 10, priority: 1, ..JOB }), ("a", JOB)];
    assert_eq!(run_jobs(preemptive(1), &jobs).0, "a starts at 0, urgent starts at 10");
}

/// `body` has the only unit from 0, and loses it from 2 to 5.
fn with_a_break(
    model: &Model,
    log: Log,
    body: impl AsyncFnOnce(&ProcessContext, Grant) + 'static,
) -> ProcessHandle {
    let lathe = model.resource("lathe", preemptive(1));
    Job { comes: 2, priority: 1, length: 3.0, ..JOB }.add("repair", lathe, model, log);
    at(model, 0, "job", async move |cx| body(cx, lathe.acquire(cx).await).await)
}

#[test]
fn the_error_says_who_did_it() {
    let story = story(|model, log| {
        with_a_break(model, log, async move |cx, grant| {
            let lost = grant.hold(10).await.unwrap_err();
            log.say(cx, format!("{lost} by {}", cx.name_of(lost.by.unwrap())));
        });
    });
    assert_eq!(story, "repair starts at 2, the grant was preempted with 8 left by repair at 2");
}

#[test]
fn going_on_unaware_ends_the_run() {
    let error =
        error_of(|model| _ = with_a_break(model, Log::new(model), async |cx, _grant| cx.delay(10).await));
    assert!(error.starts_with("`job` at time 10: it lost its units of `lathe` at time 2"), "{error}");
}

#[test]
fn a_loser_that_is_removed_has_not_gone_on() {
    let story = story(|model, log| {
        let job = with_a_break(model, log, async |cx, _grant| cx.delay(10).await);
        at(model, 3, "end", async move |cx| cx.restructure(|model| model.remove(job.id())));
    });
    assert_eq!(story, "repair starts at 2");
}

#[test]
fn a_condition_can_watch_a_grant() {
    let story = story(|model, log| {
        with_a_break(model, log, async move |cx, grant| {
            for is_held in [false, true] {
                cx.wait_until(|_| grant.is_held() == is_held).await;
                log.say(cx, is_held);
            }
        });
    });
    assert_eq!(story, "repair starts at 2, false at 2, true at 5");
}

#[test]
fn a_hold_that_is_interrupted_while_it_waits_has_all_its_time_left() {
    let story = story(|model, log| {
        let job = with_a_break(model, log, async move |cx, grant| {
            let left = grant.hold(10).await.unwrap_err().left;
            log.say(cx, cx.interruptible(grant.hold(left)).await.unwrap_err().left);
        });
        at(model, 4, "boss", async move |cx| job.interrupt(cx));
    });
    assert_eq!(story, "repair starts at 2, 8 at 4");
}
