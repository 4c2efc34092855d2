//! Mistakes that only a run can find.

use scaena::prelude::*;

use super::parts::*;

#[test]
fn a_negative_or_nan_time_advance_names_the_atomic_and_its_phase() {
    for delay in [-1.0, f64::NAN, f64::NEG_INFINITY] {
        let cause = format!("is {delay}, but must be 0 or more");
        let model = Model::new();
        model.nested("line").add("shot", Shot(delay, vec![]));
        assert_eq!(failure(model), format!("`line.shot` at time 0: the time advance of `Armed` {cause}"));

        let model = Model::new();
        model.kernel().send_at(2.0, model.add("echo", echo(delay)).input, 1);
        assert_eq!(failure(model), format!("`echo` at time 2: the time advance of `Busy` {cause}"));
    }
}

#[test]
fn a_ring_of_couplings_names_its_ports() {
    let model = Model::new();
    let (a, b) = (model.port("a"), model.port("b"));
    model.connect(model.add("shot", Shot(0.0, vec![1])).out, a);
    for (from, to) in [(a, b), (a, b), (b, a)] {
        model.connect(from, to);
    }
    let failure = failure(model);
    assert!(["`a`", "`b`", "connected in a ring"].iter().all(|part| failure.contains(part)), "{failure}");
}

#[test]
fn a_loop_with_no_delay_names_its_atomics() {
    let model = Model::new();
    let (a, b) = (model.add("a", echo(0.0)), model.add("b", echo(0.0)));
    model.add("bystander", Shot(0.0, vec![1]));
    model.connect(a.out, b.input);
    model.connect(b.out, a.input);
    model.kernel().send(a.input, 1);
    model.set_round_limit(1000);
    let failure = failure(model);
    assert!(failure.contains("a loop with no delay through `a` and `b`;"), "{failure}");
}

struct Doubler(usize);

#[devs_atomic(phases(Busy), inputs(input: ()), outputs(out: ()))]
impl Doubler {
    #[time_advance(Busy)]
    fn at_once() -> Time {
        0.0
    }

    #[output(Busy)]
    fn double(&self, out: &mut Out<()>) {
        out.extend(vec![(); 2 * self.0]);
    }

    #[internal(Busy)]
    fn go_on() {}

    #[external(Busy)]
    fn count(&mut self, input: &[()]) {
        self.0 = input.len();
    }
}

#[test]
fn a_loop_whose_bags_grow_ends_before_it_fills_the_memory() {
    let model = Model::new();
    let doubler = model.add("doubler", Doubler(1));
    model.connect(doubler.out, doubler.input);
    let failure = failure(model);
    assert!(
        failure.starts_with("`doubler` at time 0") && failure.contains("loop with no delay"),
        "{failure}"
    );
}

/// Fails in the method that it names.
struct Faulty(&'static str);

#[devs_atomic(phases(Idle, Busy, Done), inputs(input: u32), outputs(out: [u32]))]
impl Faulty {
    fn pass(&self, method: &str) -> Result<(), String> {
        if self.0 == method { Err(format!("{method} failed")) } else { Ok(()) }
    }

    #[size(out)]
    fn ports(&self) -> usize {
        2
    }

    #[initial(Idle | Busy)]
    fn first(&self) -> Result<FaultyPhase> {
        Ok(self.pass("initial").map(|()| FaultyPhase::Idle)?)
    }

    #[external(Idle => Busy)]
    fn start(&mut self) -> Result<(), String> {
        self.pass("external")
    }

    #[time_advance(Busy)]
    fn delay(&self) -> Result<Time, String> {
        self.pass("time_advance").map(|()| 1.0)
    }

    #[output(Busy)]
    fn send(&self, out: &mut Outs<u32>) -> std::io::Result<()> {
        out.send(if self.0 == "index" { 2 } else { 1 }, 0);
        self.pass("output").map_err(std::io::Error::other)
    }

    #[internal(Busy => Busy | Done)]
    fn end(&mut self) -> Result<FaultyPhase, String> {
        self.pass("internal")
            .map(|()| if self.0 == "candidate" { FaultyPhase::Idle } else { FaultyPhase::Done })
    }
}

#[test]
fn a_methods_mistake_ends_the_run_in_its_atomics_name() {
    for (fault, expected) in [
        ("initial", "0: initial failed"),
        ("external", "1: external failed"),
        ("time_advance", "1: time_advance failed"),
        ("output", "2: output failed"),
        ("internal", "2: internal failed"),
        ("index", "2: it sent on port 2 of an array of 2"),
        ("candidate", "2: `end` returned the phase `Idle`, but its attribute lists only `Busy | Done`"),
    ] {
        let model = Model::new();
        for (name, fault) in [("sound", ""), ("faulty", fault)] {
            model.kernel().send_at(1.0, model.add(name, Faulty(fault)).input, 0);
        }
        assert_eq!(failure(model), format!("`faulty` at time {expected}"));
    }
}

#[test]
fn a_port_of_another_model_is_refused() {
    let (model, other) = (Model::new(), Model::new());
    model.connect(model.add("shot", Shot(0.0, vec![1])).out, other.add("sink", Sink::default()).input);
    assert!(failure(model).contains("another model"));
}
