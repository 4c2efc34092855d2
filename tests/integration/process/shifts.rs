//! A row of a schedule holds from the start of its instant.

use super::*;

fn shifts() -> Units {
    Units::schedule([(0.0, 2), (3.0, 1), (8.0, 0), (12.0, 1)])
}

#[test]
fn a_unit_that_comes_free_as_the_shift_ends_starts_no_job() {
    let jobs = [("a", Job { length: 8.0, ..JOB }), ("b", Job { comes: 4, ..JOB })];
    assert_eq!(run_jobs(shifts(), &jobs).0, "a starts at 0, b starts at 12");
}

#[test]
fn one_that_comes_as_the_shift_ends_waits() {
    assert_eq!(run_jobs(shifts(), &[("a", Job { comes: 8, ..JOB })]).0, "a starts at 12");
}

#[test]
fn one_whose_patience_ends_as_the_shift_begins_is_served() {
    let units = Units::schedule([(0.0, 0), (2.0, 0), (5.0, 1)]);
    assert_eq!(run_jobs(units, &[("a", Job { patience: 5.0, ..JOB })]).0, "a starts at 5");
}

#[test]
fn a_reading_and_a_change_by_hand_come_after_the_row() {
    let story = story(|model, log| {
        let desk = model.resource("desk", shifts());
        at(model, 8, "manager", async move |cx| {
            log.say(cx, desk.capacity(cx));
            desk.set_capacity(cx, 7);
            cx.delay(1).await;
            log.say(cx, desk.capacity(cx));
        });
    });
    assert_eq!(story, "0 at 8, 7 at 9");
}
