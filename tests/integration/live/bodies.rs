//! Real bodies on threads. A test steers each body by channels, and the model through an inlet.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use proptest::prelude::*;
use scaena::action::{Ack, Ending, Failures, FixedPriority, Pool, Progress, Stage, Step, Ticket, UnitStatus};
use scaena::kernel::{Inlet, Remote};
use scaena::prelude::{
    Action, Actor, Context, Done, Environment, Kernel, Machine, Model, PoolHandle, Pools, RealTime, Result,
    Results, Task,
};

use super::HeldClock;

type Body = Box<dyn Fn(&Progress) -> Result<u32> + Send>;

struct Work(usize, Body);

impl Task for Work {
    type Output = u32;
}

type Terms = fn(Action<'static, Work>) -> Action<'static, Work>;
type Call = Box<dyn FnOnce(&mut Desk, &Kernel) + Send>;

struct Desk {
    pool: PoolHandle<Work>,
    tickets: HashMap<usize, Ticket>,
    done: Sender<Done<Work>>,
    acks: scaena::kernel::Port<Ack>,
}

impl Actor for Desk {
    type Message = Call;

    fn handle(&mut self, call: Call, cx: &mut Context<Call>) -> Result<()> {
        call(self, cx);
        Ok(())
    }
}

/// A real-time run on a thread of its own.
struct Service {
    inlet: Inlet<Call>,
    remote: Remote,
    done: Receiver<Done<Work>>,
    acks: Receiver<(f64, Ack)>,
    run: JoinHandle<Results>,
}

impl Service {
    fn start(stage: Stage, pool: impl FnOnce() -> Pool + Send + 'static) -> Self {
        let ((hand_over, handed), (sender, done)) = (channel(), channel());
        let run = thread::spawn(move || {
            let model = Model::new();
            let acks = model.port("acks");
            let desk = model
                .add("desk", Desk { pool: model.pool("pool"), tickets: HashMap::new(), done: sender, acks });
            let (inlet, acks) = (model.inlet("calls", desk, 4), model.outlet(acks));
            let environment =
                Environment::new().pool("pool", pool()).real(|work: &Work, progress| work.1(progress));
            let mut run =
                RealTime::new(model).environment(environment).stage(stage).clock(HeldClock::default());
            hand_over.send((inlet, run.remote(), acks)).unwrap();
            run.run().and_then(|()| run.finish()).unwrap()
        });
        let (inlet, remote, acks) = handed.recv().unwrap();
        Self { inlet, remote, done, acks, run }
    }

    fn with_units(units: usize) -> Self {
        Self::start(Stage::Real, move || Pool::of(units).scheduler(FixedPriority))
    }

    fn submit(&self, job: usize, terms: Terms, body: impl Fn(&Progress) -> Result<u32> + Send + 'static) {
        let call = move |desk: &mut Desk, cx: &Kernel| {
            let (action, results) = (terms(Action::new(Work(job, Box::new(body)))), desk.done.clone());
            desk.tickets
                .insert(job, desk.pool.submit_with(action, cx, move |done, _| _ = results.send(done)));
        };
        self.inlet.send(Box::new(call)).unwrap();
    }

    fn order(&self, job: usize, order: for<'a> fn(Ticket, &'a Kernel) -> scaena::action::Request<'a>) {
        let call =
            move |desk: &mut Desk, cx: &Kernel| order(desk.tickets[&job], cx).reply(desk.acks, |ack| ack);
        self.inlet.send(Box::new(call)).unwrap();
    }

    /// How the units stand once all that was sent before has been handled.
    fn units(&self) -> Vec<UnitStatus> {
        let (sender, units) = channel();
        self.inlet.send(Box::new(move |desk, cx| sender.send(desk.pool.units(cx)).unwrap())).unwrap();
        units.recv().unwrap()
    }

    /// Submits a body that takes `steps` steps, and returns how many it took.
    fn submit_steered(&self, job: usize, terms: Terms, steps: u32) -> Steering {
        let ((go, may_go), (reach, reached)) = (channel(), channel());
        self.submit(job, terms, move |progress| {
            for step in 1..=steps {
                reach.send(step)?;
                may_go.recv()?;
                if step < steps {
                    progress.checkpoint(f64::from(step) / f64::from(steps))?;
                }
            }
            Ok(steps)
        });
        Steering { go, reached }
    }

    fn next_done(&self) -> (usize, Ending<u32>, f64, u32) {
        let done = self.done.recv().unwrap();
        (done.task.0, done.ending, done.share, done.preemptions)
    }

    fn next_ack(&self) -> Ack {
        self.acks.recv().unwrap().1
    }

    fn close(self) -> Results {
        drop(self.inlet);
        self.run.join().unwrap()
    }

    fn stop(self) -> Results {
        self.remote.stop();
        self.run.join().unwrap()
    }
}

struct Steering {
    go: Sender<()>,
    reached: Receiver<u32>,
}

impl Steering {
    fn await_step(&self, step: u32) {
        assert_eq!(self.reached.recv(), Ok(step));
    }

    fn end_step(&self) {
        self.go.send(()).unwrap();
    }

    fn take_steps(&self, steps: std::ops::RangeInclusive<u32>) {
        for step in steps {
            self.await_step(step);
            self.end_step();
        }
    }
}

const PLAIN: Terms = |action| action;
const URGENT: Terms = |action| action.priority(1);

#[test]
fn a_body_gives_way_at_its_checkpoint_and_goes_on_from_there() {
    let service = Service::with_units(1);
    let low = service.submit_steered(0, PLAIN, 2);
    low.await_step(1);
    let high = service.submit_steered(1, URGENT, 1);
    assert_eq!(service.units(), [UnitStatus::Vacating]);
    assert!(high.reached.try_recv().is_err());

    low.end_step();
    high.await_step(1);
    assert!(matches!(service.units()[..], [UnitStatus::Busy(_)]) && low.reached.try_recv().is_err());
    high.end_step();
    low.take_steps(2..=2);
    assert_eq!(
        [service.next_done(), service.next_done()],
        [(1, Ending::Completed(1), 1.0, 0), (0, Ending::Completed(2), 1.0, 1)]
    );
    service.close();
}

#[test]
fn a_restarting_body_is_run_again_from_its_start() {
    let service = Service::with_units(1);
    let low = service.submit_steered(0, |action| action.restarting(), 2);
    low.await_step(1);
    service.submit(1, URGENT, |_| Ok(0));
    service.units();
    low.end_step();
    low.take_steps(1..=2);
    assert_eq!([service.next_done().0, service.next_done().0], [1, 0]);
    service.close();
}

#[test]
fn requests_take_effect_at_the_next_checkpoint() {
    let service = Service::with_units(1);
    let body = service.submit_steered(0, PLAIN, 4);
    body.await_step(1);
    service.order(0, Ticket::suspend);
    assert!(service.units() == [UnitStatus::Vacating] && service.acks.try_recv().is_err());
    body.end_step();
    assert_eq!((service.next_ack(), service.units()), (Ack::Suspended, vec![UnitStatus::Free]));

    service.order(0, Ticket::resume);
    body.await_step(2);
    service.order(0, Ticket::stop);
    service.units();
    body.end_step();
    assert_eq!([service.next_ack(), service.next_ack()], [Ack::Resumed, Ack::Stopped]);
    assert_eq!(service.next_done(), (0, Ending::Stopped, 0.5, 0));
    service.close();
}

#[test]
fn a_suspension_that_is_taken_back_in_time_is_no_preemption() {
    let service = Service::with_units(1);
    let body = service.submit_steered(0, PLAIN, 2);
    body.await_step(1);
    let call: Call = Box::new(|desk, cx| {
        desk.tickets[&0].suspend(cx);
        desk.tickets[&0].resume(cx);
    });
    service.inlet.send(call).unwrap();
    service.units();
    body.end_step();
    body.take_steps(2..=2);
    assert_eq!(service.next_done(), (0, Ending::Completed(2), 1.0, 0));
    service.close();
}

#[test]
fn a_body_that_never_checks_in_keeps_its_unit_and_completes() {
    let service = Service::with_units(1);
    let deaf = service.submit_steered(0, PLAIN, 1);
    deaf.await_step(1);
    service.submit(1, URGENT, |_| Ok(5));
    service.order(0, Ticket::stop);
    assert!(service.units() == [UnitStatus::Vacating] && service.done.try_recv().is_err());
    deaf.end_step();
    assert_eq!((service.next_done(), service.next_ack()), ((0, Ending::Completed(1), 1.0, 0), Ack::Ended));
    assert_eq!(service.next_done().1, Ending::Completed(5));
    service.close();
}

#[test]
fn a_body_that_never_returns_is_left_behind_with_a_note() {
    let service = Service::with_units(1);
    let stuck = service.submit_steered(0, PLAIN, 1);
    stuck.await_step(1);
    let results = service.stop();
    assert!(
        results.notes().any(|note| note.contains("`pool`") && note.contains("left running: 1")),
        "{results}"
    );
}

#[test]
fn a_body_that_panics_or_fails_leaves_its_unit_alive() {
    let service = Service::with_units(1);
    service.submit(0, PLAIN, |progress| {
        progress.checkpoint(0.25).map(|()| panic!("out of paper")).map_err(Into::into)
    });
    service.submit(1, PLAIN, |_| Err("no such file".into()));
    service.submit(2, PLAIN, |_| Ok(3));
    assert_eq!(service.next_done(), (0, Ending::Failed("the body panicked: out of paper".into()), 0.25, 0));
    assert_eq!(service.next_done().1, Ending::Failed("no such file".into()));
    assert_eq!(service.next_done().1, Ending::Completed(3));
    assert_eq!(service.close().get("pool.completed").unwrap(), 1.0);
}

#[test]
fn no_thread_outlives_a_run_that_ends_or_is_stopped() {
    thread_local! {
        /// Dropped only when the thread ends.
        static TOKEN: RefCell<Option<Arc<()>>> = const { RefCell::new(None) };
    }
    for is_stopped in [false, true] {
        let (service, token, (start, started)) = (Service::with_units(2), Arc::new(()), channel());
        // The last two preempt the first two, so both running and blocked threads are left at a stop.
        for (job, terms) in [PLAIN, PLAIN, URGENT, URGENT].into_iter().enumerate() {
            let (token, start) = (Arc::downgrade(&token), start.clone());
            service.submit(job, terms, move |progress| {
                TOKEN.set(token.upgrade());
                start.send(())?;
                if is_stopped {
                    loop {
                        progress.checkpoint(0.0)?;
                        thread::yield_now();
                    }
                }
                Ok(0)
            });
            started.recv().unwrap();
        }
        let results = if is_stopped { service.stop() } else { service.close() };
        assert_eq!((Arc::strong_count(&token), results.notes().count()), (1, 0));
    }
}

#[test]
fn a_body_knows_its_unit_and_its_body_and_units_never_rest() {
    let service = Service::start(Stage::Real, || Pool::of(3).behaviour(Failures::new(0.0, f64::INFINITY)));
    let terms: Terms = |action| action.work(1.0).or_work(2.0).require_units([2]);
    service.submit(0, terms, |progress| Ok((10 * progress.unit() + progress.body()) as u32));
    assert_eq!(service.next_done().1, Ending::Completed(21));
    service.close();
}

#[test]
fn a_late_incremental_body_has_enough_at_its_threshold() {
    let service = Service::with_units(1);
    for (job, asks) in [true, false].into_iter().enumerate() {
        service.submit(
            job,
            |action| action.incremental(0.5).due_in(0.0),
            move |progress| {
                let mut step = 0;
                while step < 8 && !(asks && progress.has_enough()) {
                    progress.checkpoint(f64::from(step) / 8.0)?;
                    step += 1;
                }
                Ok(step)
            },
        );
    }
    assert_eq!(
        [service.next_done(), service.next_done()],
        [(0, Ending::Completed(5), 0.5, 0), (1, Ending::Completed(8), 1.0, 0)]
    );
    service.close();
}

#[test]
fn a_preliminary_action_is_preempted_and_runs_no_body() {
    for step in [Step::Sleep, Step::Busy] {
        let service = Service::start(Stage::Preliminary(step), || Pool::of(1).scheduler(FixedPriority));
        service.submit(0, |action| action.work(1e6), |_| Ok(7));
        service.submit(1, |action| action.work(0.001).priority(1), |_| Ok(7));
        assert_eq!(service.next_done(), (1, Ending::Completed(0), 1.0, 0));
        service.order(0, Ticket::stop);
        assert_eq!(service.next_done(), (0, Ending::Stopped, 0.0, 1));
        service.close();
    }
}

proptest! {
    #![proptest_config(crate::action::random_runs::config(40))]

    #[test]
    fn no_unit_holds_two_threads_and_every_action_ends_once(
        units in 1..4usize, calls in prop::collection::vec((0..10u8, any::<prop::sample::Index>()), 1..60),
    ) {
        let (service, mut steps, mut orders) = (Service::with_units(units), Vec::new(), 0);
        let held: Arc<[AtomicBool; 3]> = Arc::default();
        for (call, target) in calls {
            if call >= 6 && !steps.is_empty() {
                let order = [Ticket::suspend, Ticket::resume, Ticket::suspend, Ticket::stop][usize::from(call) - 6];
                service.order(target.index(steps.len()), order);
                orders += 1;
                continue;
            }
            let all: [Terms; 5] = [PLAIN, URGENT, |action| action.priority(2), |action| action.restarting(), |action| action.priority(2).require_units([0])];
            let (held, taken) = (held.clone(), Arc::new(Mutex::new(0)));
            steps.push((taken.clone(), call % 5 == 3));
            service.submit(steps.len() - 1, all[usize::from(call % 5)], move |progress| {
                for _ in 0..20 {
                    let unit = &held[progress.unit()];
                    assert!(!unit.swap(true, Ordering::SeqCst), "a unit holds two");
                    (0..2000).for_each(|_| std::hint::spin_loop());
                    *taken.lock().unwrap() += 1;
                    unit.store(false, Ordering::SeqCst);
                    progress.checkpoint(0.0)?;
                }
                Ok(0)
            });
        }
        (0..steps.len()).for_each(|job| service.order(job, Ticket::resume));
        let Service { inlet, done, acks, run, .. } = service;
        drop(inlet);
        run.join().unwrap();

        let mut done = Vec::from_iter(done);
        done.sort_by_key(|done| done.task.0);
        prop_assert!(done.iter().map(|done| done.task.0).eq(0..steps.len()));
        prop_assert_eq!(acks.iter().count(), orders + steps.len());
        for (done, (taken, restarts)) in done.iter().zip(steps) {
            let taken = *taken.lock().unwrap();
            let is_whole = done.ending == Ending::Completed(0) && (taken == 20 || restarts && taken > 20);
            prop_assert!(is_whole || done.ending == Ending::Stopped, "{:?} after {taken} steps", done.ending);
        }
    }
}
