//! Names, spawning and retiring.

use scaena::prelude::*;

use super::script::{Log, Script, at, on_message, on_start, run_until};

#[test]
fn a_spawned_actor_starts_after_the_handler_and_before_its_messages() {
    let (model, log) = (Model::new(), Log::new());
    let write = log.writer();
    let door = on_start(move |cx| {
        let (first, second) = (write.clone(), write.clone());
        let child = on_message(move |(), _| second("message".to_owned()));
        cx.send(cx.spawn(child.starting(move |cx| first(cx.name_of(cx.id())))), ());
        write("parent".to_owned());
    });
    model.scope("shop", |model| model.add("door", door));
    run_until(model, 0.0);
    assert_eq!(log.take(), ["parent", "shop.door/Script#1", "message"]);
}

#[test]
fn messages_to_a_retired_actor_are_counted_and_never_reach_its_successor() {
    let (model, log) = (Model::new(), Log::new());
    let old: Handle<Script<u8>> = model.add("old", on_message(|_, cx| cx.retire()));
    for time in [1.0, 1.0, 3.0] {
        model.kernel().send_at(time, old, 0);
    }
    let mut run = run_until(model, 2.0);
    let new = run.model().add("old", log.listener());
    run.kernel().send(old, 1);
    run.kernel().send(new, 2);
    run.run_until(5.0).unwrap();
    assert_eq!(log.take(), [(2.0, 1, 2)]);
    assert_eq!(run.kernel().inspect(old, |_| ()), None);
    assert_eq!(run.results().get("dropped_messages"), Ok(3.0));
    assert_eq!(run.results().notes().count(), 1);
}

#[test]
fn a_retired_actors_repeat_ends() {
    let model = Model::new();
    let bell = model.add("bell", on_start(|cx| _ = cx.every(1.0, ())));
    at(&model, 2.5, move |cx| cx.restructure(|model| _ = (model.remove(bell.id()), model.remove(bell.id()))));
    assert_eq!(run_until(model, f64::INFINITY).now(), 2.5);
}

#[test]
fn a_handler_can_spawn_many_of_its_own_type() {
    let model = Model::new();
    let born = model.counter("born");
    let parent = on_start(move |cx| (0..1000).for_each(|_| _ = cx.spawn(on_start(move |cx| cx.count(born)))));
    model.add("parent", parent);
    assert_eq!(run_until(model, 0.0).results().count(born), 1000.0);
}

#[test]
fn an_actor_that_is_still_being_made_reads_as_absent() {
    let model = Model::new();
    model.kernel().spawn_with(|own: Handle<Script<()>>| {
        assert_eq!(model.kernel().inspect(own, |_: &Script<()>| ()), None);
        on_start(|_| ())
    });
    run_until(model, 1.0);
}
