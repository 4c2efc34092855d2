//! Running in parts, stopping and finishing.

use scaena::prelude::*;

use super::queue::mm1;
use super::script::{Log, at, on_message, run_until};

fn bits(run: &Simulation) -> Vec<(String, u64)> {
    run.results().figures().map(|figure| (figure.name().to_owned(), figure.value().to_bits())).collect()
}

#[test]
fn a_run_in_parts_equals_one_run_bit_for_bit() {
    let model = || {
        let model = mm1(3);
        model.set_warm_up(7.0);
        model
    };
    let mut parts = Simulation::new(model());
    for part in 0..=200 {
        parts.run_until(f64::from(part) / 2.0).unwrap();
        assert_eq!(parts.results().now(), f64::from(part) / 2.0);
    }
    assert_eq!(bits(&parts), bits(&run_until(model(), 100.0)));
}

#[test]
fn work_in_progress_counts_and_reading_ends_nothing() {
    let model = Model::new();
    let busy = model.level("busy", 0.0);
    at(&model, 6.0, move |cx| cx.record(busy, 1.0));
    at(&model, 16.0, move |cx| cx.record(busy, 0.0));
    let mut run = run_until(model, 10.0);
    assert_eq!(run.results().mean(busy), 0.4);
    assert!(!run.has_ended());
    run.run_until(20.0).unwrap();
    assert_eq!(run.results().mean(busy), 0.5);
}

#[test]
fn the_horizon_is_included_with_all_its_rounds() {
    let model = Model::new();
    let probe = model.probe();
    at(&model, 5.0, move |cx| cx.send(probe, "at"));
    model.kernel().send_at(5f64.next_up(), probe, "after");
    assert_eq!(run_until(model, 5.0).actor(probe).messages(), [(5.0, "at")]);
}

#[test]
fn the_owner_sends_between_calls() {
    let model = Model::new();
    let probe = model.probe();
    let mut run = run_until(model, 3.0);
    run.kernel().send_in(1.0, probe, 'b');
    run.kernel().send(probe, 'a');
    run.run().unwrap();
    assert_eq!(run.actor(probe).messages(), [(3.0, 'a'), (4.0, 'b')]);
}

#[test]
fn a_past_horizon_is_refused_and_the_run_goes_on() {
    let mut run = run_until(Model::new(), 3.0);
    for wrong in [2.0, -1.0, f64::NAN] {
        assert!(run.run_until(wrong).unwrap_err().to_string().contains("does not lie ahead"));
    }
    run.run_until(4.0).unwrap();
    assert_eq!(run.now(), 4.0);
}

#[test]
fn steps_deliver_one_message_each() {
    let model = Model::new();
    let probe = model.probe();
    for time in [1.0, 1.0, 2.0, 3.0] {
        model.kernel().send_at(time, probe, ());
    }
    let mut run = Simulation::new(model);
    assert!(run.step().unwrap());
    assert_eq!(run.actor(probe).messages().len(), 1);
    run.run_while(|run| run.actor(probe).messages().len() < 3).unwrap();
    assert_eq!(run.now(), 2.0);
    assert_eq!([run.step().unwrap(), run.step().unwrap()], [true, false]);
}

#[test]
fn stop_lets_the_round_end_and_holds_the_clock() {
    let model = Model::new();
    let probe = model.probe();
    at(&model, 2.0, move |cx| {
        cx.send(probe, "next round");
        cx.stop();
    });
    model.kernel().send_at(2.0, probe, "same round");
    model.kernel().send_at(3.0, probe, "later");
    let mut run = run_until(model, 10.0);
    run.run_until(20.0).unwrap();
    assert!(run.has_ended() && !run.step().unwrap());
    assert_eq!((run.now(), run.actor(probe).messages()), (2.0, &[(2.0, "same round")][..]));
}

struct Closer(Counter);

impl Actor for Closer {
    type Message = ();

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.count(self.0);
        Ok(())
    }
}

#[test]
fn only_finish_calls_finish_and_only_once() {
    let (model, log) = (Model::new(), Log::new());
    let closed = model.counter("closed");
    model.add("closer", Closer(closed));
    let write = log.writer();
    model.kernel().send_at(2.0, model.add("late", on_message(move |(), _| write(()))), ());
    let mut run = run_until(model, 1.0);
    assert_eq!(run.results().count(closed), 0.0);
    assert_eq!(run.finish().unwrap().count(closed), 1.0);
    assert_eq!(run.finish().unwrap().count(closed), 1.0);
    run.run_until(5.0).unwrap();
    assert_eq!((run.now(), log.take().len()), (1.0, 0));
}
