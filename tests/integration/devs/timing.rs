//! Deadlines, elapsed time and the time in each phase.

use scaena::prelude::*;

use super::parts::*;

/// Goes through three phases of this length, and notes each transition with its time and elapsed time.
struct Timed(Time, Vec<(&'static str, Time, Time)>);

#[devs_atomic(phases(Keeping, Deaf, Rival, Done), inputs(input: u32), outputs(out: u32))]
impl Timed {
    #[time_advance(Keeping | Deaf | Rival)]
    fn length(&self) -> Time {
        self.0
    }

    #[output(_)]
    fn report(&self, out: &mut Out<u32>, phase: TimedPhase) {
        out.send(phase as u32);
    }

    #[internal(_ => Deaf | Rival | Done)]
    fn go_on(&mut self, phase: TimedPhase, elapsed: Time, cx: &AtomicContext) -> TimedPhase {
        self.1.push(("internal", cx.now(), elapsed));
        [TimedPhase::Deaf, TimedPhase::Rival, TimedPhase::Done][phase as usize]
    }

    #[external(Keeping | Done)]
    #[confluent(Rival => Done)]
    fn hear(&mut self, elapsed: Time, cx: &AtomicContext) {
        self.1.push(("input", cx.now(), elapsed));
    }
}

fn history(model: Model, length: Time, inputs: &[Time]) -> Vec<(&'static str, Time, Time)> {
    let timed = model.add("timed", Timed(length, Vec::new()));
    inputs.iter().for_each(|&time| _ = model.kernel().send_at(time, timed.input, 0));
    let sink = sink_of(&model, timed.out);
    let run = run(model);
    assert!(run.actor(sink).0.iter().map(|bag| bag.1[0]).eq(0..3), "each phase gives its output");
    run.actor(timed).1.clone()
}

#[test]
fn a_kept_deadline_does_not_drift() {
    let inputs: Vec<_> = (1..100).map(|at| f64::from(at) * 0.007).collect();
    assert_eq!(history(Model::new(), 0.7, &inputs)[99], ("internal", 0.7, 0.7 - inputs[98]));
}

#[test]
fn elapsed_restarts_with_a_transition_and_not_with_ignored_input() {
    assert_eq!(
        history(Model::new(), 10.0, &[4.0, 14.0, 35.0]),
        [
            ("input", 4.0, 4.0),
            ("internal", 10.0, 6.0),
            ("internal", 20.0, 10.0),
            ("internal", 30.0, 10.0),
            ("input", 35.0, 5.0)
        ]
    );
}

#[test]
fn a_confluent_method_replaces_both_transitions_and_not_the_output() {
    assert_eq!(history(Model::new(), 10.0, &[30.0])[2..], [("input", 30.0, 10.0)]);
}

#[test]
fn in_ticked_time_deadlines_meet_and_elapsed_time_is_whole_ticks() {
    let model = Model::new();
    model.set_resolution(0.1);
    assert_eq!(history(model, 0.1, &[0.3])[2..], [("input", 0.3, 0.1)]);
}

#[test]
fn naming_the_same_phase_asks_for_the_time_advance_again() {
    let model = Model::new();
    let echo = model.add("echo", echo(3.0));
    (0..3).for_each(|at| _ = model.kernel().send_at(f64::from(2 * at), echo.input, at));
    let sink = sink_of(&model, echo.out);
    assert_eq!(run(model).actor(sink).0, [(7.0, vec![2])]);
}

#[test]
fn a_time_advance_may_be_infinite_or_too_small_to_move_the_clock() {
    for (delay, expected) in [(f64::INFINITY, vec![]), (1e-30, vec![(1.0, vec![1])])] {
        let model = Model::new();
        let echo = model.add("echo", echo(delay));
        model.kernel().send_at(1.0, echo.input, 1);
        let sink = sink_of(&model, echo.out);
        assert_eq!(run(model).actor(sink).0, expected);
    }
}

#[test]
fn measure_gives_the_share_of_time_in_each_phase() {
    let model = Model::new();
    let echo = model.add("echo", echo(0.25));
    model.connect(model.add("clock", Clock::default()).out, echo.input);
    let busy = model.measure(echo).of(EchoPhase::Busy);
    let mut run = Simulation::new(model);
    run.run_until(8.0).unwrap();
    assert_eq!(run.results().mean(busy), 7.0 * 0.25 / 8.0);
    assert_eq!(run.results().get("echo.Idle").unwrap(), 1.0 - 7.0 * 0.25 / 8.0);
}

/// Waits for a random time, once.
struct Waiter(Time);

#[devs_atomic(phases(Waiting, Done))]
impl Waiter {
    #[time_advance(Waiting)]
    fn patience() -> Result<Exp<f64>> {
        Ok(Exp::new(1.0)?)
    }

    #[internal(Waiting => Done)]
    fn leave(&mut self, elapsed: Time) {
        self.0 = elapsed;
    }
}

#[test]
fn an_atomic_draws_from_a_stream_of_its_own_name() {
    let waits = |names: &[&str]| -> Vec<_> {
        let model = Model::new();
        let waiters: Vec<_> = names.iter().map(|name| model.add(name, Waiter(0.0))).collect();
        let run = run(model);
        waiters.into_iter().map(|waiter| run.actor(waiter).0).collect()
    };
    let both = waits(&["a", "b"]);
    assert_ne!(both[0], both[1]);
    assert_eq!(waits(&["b"]), both[1..]);
}
