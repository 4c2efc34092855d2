//! Containers.

use super::*;

#[test]
fn a_get_waits_for_all_of_it_and_a_put_for_room() {
    let (run, log) = try_run(|model, log| {
        let tank = model.container("tank", 10.0, 4.0);
        for (time, name, amount) in
            [(0, "lorry", -6.0), (1, "car", -1.0), (2, "first", 5.0), (3, "second", 9.0), (4, "van", -2.0)]
        {
            at(model, time, name, async move |cx| {
                if amount > 0.0 { tank.put(cx, amount) } else { tank.get(cx, -amount) }.await;
                log.say(cx, format!("{name} leaves {}", tank.level(cx)));
            });
        }
    })
    .unwrap();
    assert_eq!(
        log.text(&run),
        "first leaves 9 at 2, lorry leaves 3 at 2, car leaves 2 at 2, van leaves 0 at 4, second leaves 9 at 4"
    );
    assert_eq!(["tank.level", "tank.wait"].map(|name| run.results().get(name).unwrap()), [3.0, 1.0]);
}

#[test]
fn rounding_leaves_nobody_waiting() {
    let story = story(|model, log| {
        let jug = model.container("jug", 1.0, 0.0);
        at(model, 0, "p", async move |cx| {
            cx.join_all([0.1; 10].map(|amount| jug.put(cx, amount))).await;
            jug.get(cx, 1.0).await;
            jug.put(cx, 0.3).await;
            cx.join_all([0.1; 3].map(|amount| jug.get(cx, amount))).await;
            log.say(cx, jug.level(cx));
        });
    });
    assert_eq!(story, "0 at 0");
}

#[test]
fn bad_amounts_are_errors() {
    for (capacity, level) in [(0.0, 0.0), (1.0, 2.0), (1.0, -1.0), (f64::NAN, 0.0), (1.0, f64::NAN)] {
        let error = error_of(|model| _ = model.container("tank", capacity, level));
        assert!(error.starts_with("`tank` at time 0: a container needs a capacity"), "{error}");
    }
    for amount in [-1.0, 11.0, f64::NAN, f64::INFINITY] {
        let error = error_of(|model| {
            let tank = model.container("tank", 10.0, 5.0);
            at(model, 1, "p", async move |cx| tank.get(cx, amount).await);
        });
        assert_eq!(
            error,
            format!("`p` at time 1: an amount for `tank` is from 0 to its capacity of 10, not {amount}")
        );
    }
}
