//! The order of delivery between partitions, and how their statistics come together.

use scaena::prelude::*;

use crate::common::{does, everywhere, log, points};

/// Four partitions. An actor of the third notes what it gets, and one of each other does as it is told.
fn heard(lookahead: Time, script: &'static [(usize, Time, Time, u32)]) -> Vec<(Time, f64)> {
    let results = everywhere(10.0, move |model: &Model| {
        model.set_lookahead(lookahead);
        model.portable::<u32>();
        let homes = ["main", "b", "c", "d"].map(|name| model.partition(name));
        let mut log = log(&homes[2]);
        let listener = homes[2].add("listener", does(move |word: u32, cx| log(word, cx))).addr();
        for (index, &(home, time, delay, word)) in script.iter().enumerate() {
            // A word from 100 on waits for one round first.
            let speak = move |has_waited: bool, cx: &mut Context<bool>| match word < 100 || has_waited {
                true => _ = cx.send_in(delay, listener, word),
                false => cx.send(cx.me(), true),
            };
            model.kernel().send_in(time, homes[home].add(format!("speaker{index}"), does(speak)), false);
        }
        Ok(())
    });
    points(&results.unwrap())
}

#[test]
fn ties_go_by_the_senders_partition_and_then_by_the_order_of_sending() {
    let script = &[
        (3, 1.0, 4.0, 7),
        (2, 2.0, 3.0, 6),
        (1, 3.0, 2.0, 4),
        (1, 3.0, 2.0, 5),
        (1, 1.0, 4.0, 3),
        (0, 4.0, 1.0, 2),
        (3, 3.0, 1.0, 1),
    ];
    let expected = [(4.0, 1.0), (5.0, 2.0), (5.0, 3.0), (5.0, 4.0), (5.0, 5.0), (5.0, 6.0), (5.0, 7.0)];
    assert_eq!(heard(1.0, script), expected);
    assert_eq!(heard(0.0, script), expected);
}

#[test]
fn the_round_comes_before_the_senders_partition() {
    let script = &[
        (0, 2.0, 0.0, 100),
        (3, 2.0, 0.0, 4),
        (2, 2.0, 0.0, 3),
        (1, 2.0, 0.0, 2),
        (3, 1.0, 1.0, 1),
        (3, 2.0, 0.0, 101),
    ];
    assert_eq!(heard(0.0, script), [1.0, 2.0, 3.0, 4.0, 100.0, 101.0].map(|word| (2.0, word)));
}

#[test]
fn counters_and_tallies_merge_over_the_partitions() {
    let results = everywhere(10.0, |model: &Model| {
        let (count, values) = (model.counter("count"), model.partition("b").tally("values"));
        model.set_warm_up(1.0);
        model.metric("spread", move |results| results.mean(values) * results.count(count));
        for (name, own) in [("main", [2.0, 4.0, 4.0]), ("b", [4.0, 5.0, 5.0]), ("c", [7.0, 9.0, 5.0])] {
            let note = move |value: f64, cx: &mut Context<f64>| {
                cx.count(count);
                cx.record(values, value);
            };
            let actor = model.partition(name).add(format!("in_{name}"), does(note));
            model.kernel().send_in(0.5, actor, 1000.0);
            own.into_iter().for_each(|value| _ = model.kernel().send_in(value, actor, value));
        }
        Ok(())
    });
    let results = results.unwrap();
    for (name, expected) in [
        ("count", 9.0),
        ("count.rate", 1.0),
        ("values", 5.0),
        ("values.min", 2.0),
        ("values.max", 9.0),
        ("values.deviation", 2.0),
        ("spread", 45.0),
    ] {
        assert!((results.get(name).unwrap() - expected).abs() < 1e-12, "{name} in {results}");
    }
}

struct Flash(u32);

#[devs_atomic(phases(Armed, Spent), outputs(light: u32))]
impl Flash {
    #[time_advance(Armed)]
    fn fuse(&self) -> f64 {
        3.0
    }

    #[output(Armed)]
    fn shine(&self, light: &mut Out<u32>) {
        light.send(self.0);
    }

    #[internal(Armed => Spent)]
    fn fade(&mut self) {}
}

/// Notes each bag as one number, whose digits are the values in rising order.
struct Camera(Series);

#[devs_atomic(phases(Open), inputs(light: u32))]
impl Camera {
    #[external(Open)]
    fn expose(&mut self, light: &[u32], cx: &AtomicContext) {
        let mut digits = light.to_vec();
        digits.sort();
        cx.record(self.0, digits.iter().fold(0, |number, digit| 10 * number + digit).into());
    }
}

#[test]
fn a_coupling_across_partitions_with_no_lookahead_gives_one_bag() {
    let results = everywhere(10.0, |model: &Model| {
        model.portable::<u32>();
        let homes = ["main", "b", "c"].map(|name| model.partition(name));
        let camera = homes[1].add("camera", Camera(homes[1].series("bags")));
        for (digit, home) in (1..).zip(&homes) {
            home.connect(home.add(format!("flash{digit}"), Flash(digit)).light, camera.light);
        }
        Ok(())
    });
    assert_eq!(points(&results.unwrap()), [(3.0, 123.0)]);
}

#[test]
fn a_coupling_across_partitions_is_drawn() {
    let model = Model::new();
    let camera = model.add("camera", Camera(model.series("bags")));
    let far = model.partition("far");
    far.connect(far.add("flash", Flash(1)).light, camera.light);
    assert!(model.diagram().svg().contains("light → light"));
}
