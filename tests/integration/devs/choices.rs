//! What picks among an atomic's methods: ports, `discard` and `#[cfg]`.

use scaena::prelude::*;

#[derive(Default)]
struct Listener {
    heard: Vec<String>,
}

#[devs_atomic(phases(Any, Limited), inputs(job: u8, remaining: u8, me: u8, switch: ()))]
impl Listener {
    #[external(Any => Limited)]
    #[external(Limited, on job)]
    fn take(&mut self, job: &[u8]) {
        self.heard.push(format!("job {job:?}"));
    }

    #[external(Limited)]
    fn take_namesakes(&mut self, remaining: &[u8], me: &[u8]) {
        self.heard.push(format!("{remaining:?} {me:?}"));
    }

    #[cfg(not(test))]
    #[external(Limited => Missing, on switch)]
    fn absent(&mut self, _: Undeclared) {}

    #[cfg(test)]
    #[cfg(any(unix, not(unix)))]
    #[external(Limited => Any, on switch)]
    fn present(&mut self) {
        self.heard.push("switch".into());
    }
}

#[test]
fn a_lone_method_runs_for_any_port_and_several_run_for_their_own_in_the_order_of_the_ports() {
    let model = Model::new();
    let (listener, cx) = (model.add("listener", Listener::default()), model.kernel());
    cx.send_at(1.0, listener.me, 1);
    cx.send_at(2.0, listener.switch, ());
    cx.send_at(2.0, listener.me, 2);
    cx.send_at(2.0, listener.job, 3);
    cx.send_at(2.0, listener.remaining, 4);
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.actor(listener).heard, ["job []", "job [3]", "[4] [2]", "switch"]);
}

/// A transition of a net, as the Repast paper has it: it withdraws when a rival takes the token.
struct Contender(&'static str);

#[devs_atomic(phases(Enabled, Fired, Withdrawn), inputs(taken: &'static str), outputs(fire: &'static str))]
impl Contender {
    #[time_advance(Enabled)]
    fn delay(&self) -> Time {
        2.0
    }

    #[output(Enabled)]
    fn announce(&self, fire: &mut Out<&'static str>) {
        fire.send(self.0);
    }

    #[internal(Enabled => Fired)]
    #[external(Enabled => Withdrawn)]
    #[confluent(Enabled => Withdrawn, discard)]
    fn end(&mut self) {}
}

#[test]
fn of_rivals_that_discard_only_the_first_gives_its_output() {
    let model = Model::new();
    let (rivals, log) = (model.add_array("rival", 3, |at| Contender(["a", "b", "c"][at])), model.probe());
    model.connect_neighbours(rivals.iter(), Cells::new(3, 1), Neighbourhood::Moore(2), |a, b| {
        (a.fire, b.taken)
    });
    rivals.iter().for_each(|rival| _ = model.connect(rival.fire, log));
    let mut run = Simulation::new(model);
    run.run().unwrap();
    assert_eq!(run.actor(log).messages(), [(2.0, "a")]);
    use ContenderPhase::*;
    assert!(rivals.iter().map(|rival| run.actor(rival).phase()).eq([Fired, Withdrawn, Withdrawn]));
}
