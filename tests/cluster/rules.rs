//! Each rule of partitions is an error, and the same one on every machine.

use scaena::action::Pool;
use scaena::machine::{Cluster, DistributedSimulation};
use scaena::prelude::*;

use crate::common::{Build, does, everywhere};

#[track_caller]
fn assert_fails(parts: &[&str], build: impl Build) {
    let error = everywhere(10.0, build).unwrap_err();
    assert!(parts.iter().all(|part| error.contains(part)), "{error}");
}

/// Has an actor of the partition `east` do something at time 1, with the address of one of `main`.
fn in_the_east(model: &Model, act: impl Fn(Addr<u32>, &Kernel) + 'static) -> Result<()> {
    model.set_lookahead(2.0);
    let west = model.add("west", does(|_: u32, _| {})).addr();
    let culprit = model.partition("east").add("culprit", does(move |(), cx| act(west, cx)));
    model.kernel().send_in(1.0, culprit, ());
    Ok(())
}

#[test]
fn a_type_that_crosses_must_be_portable() {
    struct Parcel;
    assert_fails(&["culprit", "Parcel", "portable"], |model: &Model| {
        model.set_lookahead(2.0);
        let west = model.add("west", does(|_: Parcel, _| {}));
        let culprit =
            model.partition("east").add("culprit", does(move |(), cx| _ = cx.send_in(2.0, west, Parcel)));
        model.kernel().send_in(1.0, culprit, ());
        Ok(())
    });
}

#[test]
fn a_message_that_crosses_takes_the_lookahead() {
    assert_fails(&["culprit", "`main` takes 1.5", "lookahead of 2"], |model: &Model| {
        model.portable::<u32>();
        in_the_east(model, |west, cx| _ = cx.send_in(1.5, west, 1))
    });
}

#[test]
fn a_message_that_has_crossed_cannot_be_cancelled() {
    assert_fails(&["culprit", "cannot be cancelled"], |model: &Model| {
        model.portable::<u32>();
        in_the_east(model, |west, cx| _ = cx.cancel(cx.send_in(5.0, west, 1)))
    });
}

#[test]
fn a_level_belongs_to_one_partition() {
    let parts = ["culprit", "partition `main` was used in `east`"];
    assert_fails(&parts, |model: &Model| {
        let level = model.level("stock", 0.0);
        in_the_east(model, move |_, cx| cx.adjust(level, 1.0))
    });
}

/// There is no value to go on with, so this one is a panic.
#[test]
fn a_shared_value_belongs_to_one_partition() {
    let error = on_three_threads(|model: &Model| {
        let shared = model.shared(0);
        in_the_east(model, move |_, cx| cx.set(shared, 1))
    });
    assert_eq!(error, "worker 1 panicked: the `Shared` value belongs to another model or partition");
}

#[test]
fn a_pool_belongs_to_one_partition() {
    struct Chore;
    impl Task for Chore {
        type Output = ();
    }
    assert_fails(&["culprit", "partition `main` was used in `east`"], |model: &Model| {
        let pool = model.pool("pool");
        Environment::new().pool("pool", Pool::of(1)).apply(model);
        let submit =
            move |(), cx: &mut Context<()>| _ = pool.submit_with(Action::new(Chore).work(1.0), cx, |_, _| {});
        model.kernel().send_in(1.0, model.partition("east").add("culprit", does(submit)), ());
        Ok(())
    });
}

#[test]
fn a_name_is_used_once_in_the_whole_model() {
    assert_fails(&["`twin`"], |model: &Model| {
        model.add("twin", does(|(), _| {}));
        model.partition("east").add("twin", does(|(), _| {}));
        Ok(())
    });
}

#[test]
fn only_a_registered_type_migrates() {
    assert_fails(&["culprit", "migratable"], |model: &Model| {
        let main = model.kernel().partition();
        in_the_east(model, move |_, cx| cx.migrate(main))
    });
}

#[test]
fn of_several_failures_the_earliest_is_reported() {
    assert_fails(&["failure 2"], |model: &Model| {
        model.set_lookahead(5.0);
        for (index, time) in [3.0, 2.5, 2.0, 2.0].into_iter().enumerate() {
            let fail = does(move |(), cx| cx.fail(format!("failure {index}")));
            model.kernel().send_in(
                time,
                model.partition(format!("part{index}")).add(format!("actor{index}"), fail),
                (),
            );
        }
        Ok(())
    });
}

#[test]
fn a_stop_ends_the_run_one_lookahead_later() {
    let results = everywhere(10.0, |model: &Model| {
        let count = model.counter("handled");
        let clock = model.add("clock", does(move |(), cx| cx.count(count)));
        [0.5, 2.9, 3.0, 4.0].into_iter().for_each(|time| _ = model.kernel().send_in(time, clock, ()));
        in_the_east(model, |_, cx| cx.stop())
    });
    assert_eq!(results.map(|results| (results.get("handled").unwrap(), results.now())), Ok((2.0, 3.0)));
}

fn on_three_threads(build: impl Build) -> String {
    DistributedSimulation::new(&Cluster::threads(3), build).run().unwrap_err().to_string()
}

#[test]
fn a_thread_that_panics_ends_the_others() {
    let error = on_three_threads(|model: &Model| in_the_east(model, |_, _| panic!("out of cheese")));
    assert_eq!(error, "worker 1 panicked: out of cheese");
}

#[test]
fn a_mistake_in_the_model_of_one_thread_ends_the_others() {
    let error =
        on_three_threads(
            |model: &Model| if model.partition("east").is_here() { Err("no input".into()) } else { Ok(()) },
        );
    assert_eq!(error, "worker 1 could not build the model: no input");

    let error = on_three_threads(|model: &Model| {
        if model.partition("east").is_here() {
            model.set_lookahead(-1.0);
        }
        Ok(())
    });
    assert!(error.contains("the lookahead must be finite"), "{error}");

    let error = on_three_threads(|model: &Model| {
        model.add(if model.partition("east").is_here() { "this" } else { "that" }, does(|(), _| {}));
        Ok(())
    });
    assert!(error.contains("workers 0 and 1 built different models"), "{error}");
}
