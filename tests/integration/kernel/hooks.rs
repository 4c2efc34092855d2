//! What a formalism builds on: ends of rounds, alarms, services and shares of time.

use std::cell::Cell;

use scaena::prelude::*;

use super::script::{Log, at, on_message, on_start, run_until};

/// Gathers the messages of each round into a bag.
#[derive(Default)]
struct Bagger {
    open: Vec<u32>,
    bags: Vec<(Time, u32, Vec<u32>)>,
}

impl Actor for Bagger {
    type Message = u32;

    fn handle(&mut self, number: u32, cx: &mut Context<u32>) -> Result<()> {
        self.open.push(number);
        cx.request_round_end();
        Ok(())
    }

    fn round_end(&mut self, cx: &mut Context<u32>) -> Result<()> {
        if self.open == [0] {
            cx.request_round_end();
        }
        self.bags.push((cx.now(), cx.round(), std::mem::take(&mut self.open)));
        Ok(())
    }
}

#[test]
fn round_end_comes_once_after_the_round_that_asked_for_it() {
    let model = Model::new();
    let (bagger, port) = (model.add("bagger", Bagger::default()), model.port("port"));
    model.connect(port, bagger);
    model.kernel().send_at(1.0, bagger, 1);
    at(&model, 1.0, move |cx| cx.send(bagger, 3));
    model.kernel().send_at(1.0, port, 2);
    at(&model, 2.0, |_| {});
    model.kernel().send_at(3.0, bagger, 0);
    let bags = [(1.0, 0, vec![1, 2]), (1.0, 1, vec![3]), (3.0, 0, vec![0]), (3.0, 1, vec![])];
    assert_eq!(run_until(model, 3.0).actor(bagger).bags, bags);
}

#[test]
fn a_stopped_run_has_not_ended_while_a_round_end_is_left() {
    let model = Model::new();
    let baggers = ["a", "b"].map(|name| model.add(name, Bagger::default()));
    baggers.iter().for_each(|&bagger| _ = model.kernel().send_at(1.0, bagger, 1));
    at(&model, 1.0, |cx| cx.stop());
    let mut run = Simulation::new(model);
    run.run_while(|run| !run.has_ended()).unwrap();
    assert_eq!(baggers.map(|bagger| run.actor(bagger).bags.len()), [1, 1]);
}

struct Sleeper(Vec<(Time, u32)>);

impl Actor for Sleeper {
    type Message = std::convert::Infallible;

    fn start(&mut self, cx: &mut Context<Self::Message>) -> Result<()> {
        cx.set_alarm(2.0, 20);
        cx.cancel(cx.set_alarm(1.5, 15));
        cx.reset(&mut cx.set_alarm(3.0, 10), 1.0);
        Ok(())
    }

    fn handle(&mut self, message: Self::Message, _: &mut Context<Self::Message>) -> Result<()> {
        match message {}
    }

    fn alarm(&mut self, token: u32, cx: &mut Context<Self::Message>) -> Result<()> {
        self.0.push((cx.now(), token));
        Ok(())
    }
}

#[test]
fn an_alarm_is_a_timer_with_a_token() {
    let model = Model::new();
    let sleeper = model.add("sleeper", Sleeper(Vec::new()));
    assert_eq!(run_until(model, 9.0).actor(sleeper).0, [(1.0, 10), (2.0, 20)]);
}

#[test]
fn a_model_has_one_service_of_each_type() {
    let model = Model::new();
    let service = model.service(|| Cell::new(1u8));
    assert_eq!(model.nested("scope").service(|| Cell::new(9u8)).get(), 1);
    assert!(model.kernel().service::<Cell<u16>>().is_none());
    at(&model, 1.0, |cx| cx.service::<Cell<u8>>().unwrap().set(2));
    run_until(model, 1.0);
    assert_eq!(service.get(), 2);
}

#[test]
fn shares_measure_the_time_in_each_state_until_the_actor_retires() {
    let model = Model::new();
    let lamp = on_message(|is_on: bool, cx| match is_on {
        true => cx.state_changed(1, "On", true),
        false => cx.retire(),
    });
    let lamp = model.add("lamp", lamp);
    let shares = model.shares::<usize>(lamp.id(), [None, Some("On")]);
    model.kernel().send_at(1.0, lamp, true);
    model.kernel().send_at(4.0, lamp, false);
    let results = run_until(model, 10.0).results();
    assert_eq!((results.mean(shares.of(1)), results.get("lamp.On")), (0.3, Ok(0.3)));
}

#[test]
fn on_behalf_of_lends_a_name_but_not_an_address() {
    let (model, log) = (Model::new(), Log::new());
    let part = model.add("part", on_start(|_| {}));
    let whole = log.listener().starting(move |cx| {
        cx.on_behalf_of(part.id(), || {
            cx.schedule(1.0, cx.name_of(cx.id()));
            cx.send_in(2.0, cx.me(), "sent".to_owned());
        });
    });
    model.add("whole", whole);
    run_until(model, 2.0);
    assert_eq!(log.take(), [(1.0, 0, "part".to_owned()), (2.0, 0, "sent".to_owned())]);
}
