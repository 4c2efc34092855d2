//! Components and couplings that come and go during a run.

use scaena::prelude::*;

use super::erratic::Erratic;
use super::parts::*;
use crate::kernel::script::{at, on_message, run_until};

#[test]
fn couplings_are_made_and_removed_between_steps() {
    let model = Model::new();
    let (clock, sink) = (model.add("clock", Clock::default()), model.add("sink", Sink::default()));
    let mut run = run_until(model, 1.0);
    let coupling = run.model().connect(clock.out, sink.input);
    run.run_until(3.0).unwrap();
    assert!(run.model().disconnect(coupling));
    run.run_until(5.0).unwrap();
    assert_eq!(run.actor(sink).0, [(2.0, vec![2]), (3.0, vec![3])]);
}

#[test]
fn a_removed_atomic_takes_its_deadline_and_its_ports_with_it() {
    for removal in [0.5, 1.0] {
        let model = Model::new();
        let shot = model.add("shot", Shot(1.0, vec![1]));
        let sink = sink_of(&model, shot.out);
        at(&model, removal, move |cx| cx.restructure(|model| model.remove(shot.id())));
        at(&model, 1.5, move |cx| {
            cx.restructure(|model| model.connect(model.add("shot", Shot(1.0, vec![2])).out, sink.input));
        });
        let run = run(model);
        assert_eq!(run.actor(sink).0, [(2.5, vec![2])]);
        assert!(!run.kernel().is_present(shot.out.id()));
    }
}

#[test]
fn removing_a_port_cuts_the_routes_through_it() {
    let model = Model::new();
    let port = model.port("port");
    model.connect(model.add("clock", Clock::default()).out, port);
    let sink = sink_of(&model, port);
    at(&model, 1.5, move |cx| cx.restructure(|model| model.remove(port.output().id())));
    assert_eq!(run_until(model, 3.0).actor(sink).0, [(1.0, vec![1])]);
}

/// Hires a worker for each job, and hands the job over in the next step.
struct Boss {
    jobs: Option<Output<u32>>,
    done: Addr<u32>,
    job: u32,
}

#[devs_atomic(phases(Idle, Handing), inputs(job: u32, outlet: Output<u32>), outputs(out: u32))]
impl Boss {
    #[external(Idle => keep | Handing)]
    fn hire(&mut self, job: &[u32], outlet: &[Output<u32>], cx: &AtomicContext) -> Option<BossPhase> {
        self.jobs = outlet.first().copied().or(self.jobs);
        let jobs = self.jobs?;
        self.job = *job.first()?;
        cx.restructure(|model| {
            let worker = model.nested("staff").add(format!("worker{}", self.job % 4), Worker(0));
            model.connect(jobs, worker.job);
            model.connect(worker.done, self.done);
        });
        Some(BossPhase::Handing)
    }

    #[time_advance(Handing)]
    fn at_once() -> Time {
        0.0
    }

    #[output(Handing)]
    fn hand_over(&self, out: &mut Out<u32>) {
        out.send(self.job);
    }

    #[internal(Handing => Idle)]
    fn rest() {}
}

/// Does one job and retires.
struct Worker(u32);

#[devs_atomic(phases(Idle, Busy), inputs(job: u32), outputs(done: u32))]
impl Worker {
    #[external(Idle => Busy)]
    fn start(&mut self, job: &[u32]) {
        self.0 = job[0];
    }

    #[time_advance(Busy)]
    fn duration() -> Time {
        2.5
    }

    #[output(Busy)]
    fn deliver(&self, done: &mut Out<u32>) {
        done.send(self.0);
    }

    #[internal(Busy)]
    fn retire(cx: &AtomicContext) {
        cx.retire();
    }
}

fn employ(model: &Model, done: Addr<u32>) {
    let boss = model.add("boss", Boss { jobs: None, done, job: 0 });
    model.kernel().send(boss.outlet, boss.out);
    model.connect(model.add("clock", Clock::default()).out, boss.job);
}

#[test]
fn what_a_transition_adds_hears_the_next_output_and_can_retire() {
    let model = Model::new();
    let sink = model.add("sink", Sink::default());
    employ(&model, sink.input);
    let expected: Vec<_> = (1..=197).map(|job| (f64::from(job) + 2.5, vec![job])).collect();
    assert_eq!(run_until(model, 200.0).actor(sink).0, expected);
}

#[track_caller]
fn assert_flat(model: Model) {
    let mut run = run_until(model, 1000.0);
    let growth = allocation_counter::measure(|| run.run_until(4000.0).unwrap()).bytes_current;
    assert!(growth < 1000, "it grew by {growth} bytes");
}

#[test]
fn memory_stays_flat_as_atomics_come_and_go() {
    let model = Model::new();
    employ(&model, model.add("done", on_message(|_, _| {})).addr());
    assert_flat(model);
}

#[test]
fn memory_stays_flat_with_arrays_of_ports() {
    let (model, mut present) = (Model::new(), std::collections::VecDeque::new());
    let churn = on_message(move |(), cx| {
        cx.restructure(|model| {
            let name = format!("erratic{}", cx.now() % 5.0);
            let new = model.nested("outer").nested("inner").add(name, Erratic::new(7));
            model.connect(new.several.at(1), new.many.at(0));
            present.push_back(new.id());
            if present.len() > 3 {
                model.remove(present.pop_front().unwrap());
            }
        });
    });
    model.add("churn", churn.starting(|cx| _ = cx.every(1.0, ())));
    assert_flat(model);
}

#[test]
fn a_dropped_model_frees_all_even_in_the_middle_of_a_step() {
    for steps in 0..40 {
        let held = allocation_counter::measure(|| {
            let model = Model::new();
            employ(&model, model.add("sink", Sink::default()).input);
            let mut run = Simulation::new(model);
            (0..steps).for_each(|_| _ = run.step().unwrap());
        });
        assert_eq!(held.bytes_current, 0, "after {steps} steps");
    }
}

#[test]
fn a_removed_atomic_frees_no_name_that_its_port_only_shared() {
    let model = Model::new();
    let sink = model.add("sink", Sink::default());
    model.port::<u32>("sink.input");
    let mut run = run_until(model, 1.0);
    run.model().remove(sink.id());
    run.run_until(2.0).unwrap();
    run.model().port::<u32>("sink.input");
    assert_eq!(run.run().unwrap_err().to_string(), "at time 2: the name `sink.input` is used twice");
}

#[test]
fn an_atomics_ports_go_before_whoever_was_removed_earlier() {
    struct Mourner(scaena::kernel::ActorId);

    impl Actor for Mourner {
        type Message = ();

        fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
            Ok(())
        }

        fn leave(&mut self, cx: &mut Context<()>) -> Result<()> {
            if cx.is_present(self.0) { Err("the port is still there".into()) } else { Ok(()) }
        }
    }

    let model = Model::new();
    let sink = model.add("sink", Sink::default());
    let mourner = model.add("mourner", Mourner(sink.input.id()));
    let mut run = run_until(model, 1.0);
    [mourner.id(), sink.id()].into_iter().for_each(|id| run.model().remove(id));
    run.run().unwrap();
    assert!(!run.kernel().is_present(mourner.id()));
}
