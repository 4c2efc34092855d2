//! Models that make every kind of call at random, with many ties, to pin the order that the examples do not show.

use std::cell::Cell;
use std::rc::Rc;

use scaena::petri::Net;
use scaena::prelude::*;
use scaena::random::RngExt;

use super::pin::{Figures, figures_of, pin_model};

/// A hash of who ran when, in order. Unlike a trace, it also sees a run that nothing observes.
#[derive(Clone, Default)]
struct History(Rc<Cell<u32>>);

impl History {
    fn note(&self, cx: &Kernel, what: u32) {
        let line = format!("{} {} {} {what}", cx.untracked(Kernel::now), cx.round(), cx.name_of(cx.id()));
        let mut hasher = crc32fast::Hasher::new_with_initial(self.0.get());
        hasher.update(line.as_bytes());
        self.0.set(hasher.finalize());
    }

    fn of_run(self, model: Model, until: Time) -> Result<Figures> {
        let mut run = Simulation::new(model);
        run.run_until(until / 2.0)?;
        run.run_until(until)?;
        let mut figures = figures_of(&run.finish()?);
        figures.push(("history".into(), self.0.get().into()));
        Ok(figures)
    }
}

fn below(cx: &Kernel, end: usize) -> usize {
    cx.with_rng(|rng| rng.random_range(0..end as u32)) as usize
}

fn delay(cx: &Kernel) -> Time {
    [0.0, 0.5, 1.0, 1.0, 2.25, 7.0][below(cx, 6)]
}

#[derive(Clone)]
struct Caller {
    history: History,
    callers: Shared<Vec<Handle<Caller>>>,
    ports: Vec<Port<u32>>,
    value: Shared<u32>,
    level: Level,
    timer: Timer,
    calls: u32,
    is_spawned: bool,
}

impl Caller {
    fn call(&mut self, what: u32, cx: &Context<u32>) -> Result<()> {
        self.history.note(cx, what);
        self.calls += 1;
        let other = cx.read(self.callers, |all| all[below(cx, all.len())]);
        let port = self.ports[below(cx, self.ports.len())];
        match below(cx, 24) {
            0 | 1 => cx.send(other, 1),
            2 | 3 => cx.send(port, 2),
            4 => self.timer = cx.send_in(delay(cx), other, 3),
            5 => self.timer = cx.set_alarm(delay(cx), 4),
            6 => self.timer = cx.send_in(delay(cx), port, 5),
            7 | 8 => self.history.note(cx, cx.cancel(self.timer).into()),
            9 => self.history.note(cx, cx.reset(&mut self.timer, delay(cx)).into()),
            10 => cx.request_round_end(),
            11 | 12 => cx.request_check(),
            13 => cx.update(self.value, |value| *value += 1),
            14 => cx.adjust(self.level, 1.0),
            15 if !self.is_spawned => {
                let child = cx.spawn(Self { is_spawned: true, ..self.clone() });
                cx.update(self.callers, |all| all.push(child));
            }
            15..=17 if self.is_spawned => cx.retire(),
            18 if cx.chance(0.05) => drop(cx.restructure(|model| model.connect(self.ports[3], cx.me()))),
            _ => {}
        }
        Ok(())
    }
}

impl Actor for Caller {
    type Message = u32;

    fn start(&mut self, cx: &mut Context<u32>) -> Result<()> {
        cx.every(1.0, 0);
        self.call(10, cx)
    }

    fn handle(&mut self, message: u32, cx: &mut Context<u32>) -> Result<()> {
        self.call(message, cx)
    }

    fn alarm(&mut self, token: u32, cx: &mut Context<u32>) -> Result<()> {
        self.call(token, cx)
    }

    fn round_end(&mut self, cx: &mut Context<u32>) -> Result<()> {
        self.call(11, cx)
    }

    fn check(&mut self, cx: &mut Context<u32>) -> Result<bool> {
        self.history.note(cx, 12);
        let other = cx.untracked(|cx| cx.read(self.callers, |all| all[below(cx, all.len())]));
        let seen = match below(cx, 5) {
            0 => cx.get(self.value),
            1 => cx.level(self.level) as u32,
            2 => cx.now() as u32,
            3 if other.id() != cx.id() => cx.inspect(other, |other: &Self| other.calls).unwrap_or(1),
            _ => 1,
        };
        if seen % 3 == 0 { cx.untracked(|_| self.call(13, cx)).map(|()| true) } else { Ok(false) }
    }

    fn leave(&mut self, cx: &mut Context<u32>) -> Result<()> {
        self.history.note(cx, 14);
        Ok(())
    }

    fn finish(&mut self, cx: &mut Context<u32>) -> Result<()> {
        self.history.note(cx, 15);
        Ok(())
    }
}

#[test]
fn actors() {
    for (name, resolution) in [("dense", None), ("ticked", Some(0.5))] {
        pin_model(&format!("traffic_actors_{name}"), |model| {
            resolution.into_iter().for_each(|resolution| model.set_resolution(resolution));
            model.set_warm_up(20.0);
            let (history, ports) = (History::default(), Vec::from_iter(model.ports("port", 5).iter()));
            let caller = Caller {
                history: history.clone(),
                callers: model.shared(Vec::new()),
                ports: ports.clone(),
                value: model.shared(0),
                level: model.level("level", 0.0),
                timer: Timer::default(),
                calls: 0,
                is_spawned: false,
            };
            let callers = model.add_array("caller", 8, |_| caller.clone());
            model.kernel().set(caller.callers, callers.iter().collect());
            model.connect(ports[0], callers.at(0));
            model.connect(ports[1], ports[0]);
            model.connect(ports[2], ports[1]);
            model.connect(ports[2], model.adapt(callers.at(1), |message| message + 20));
            model.connect(ports[4], model.delayed(callers.at(2), Exp::new(1.0)?));
            history.of_run(model, 200.0)
        });
    }
}

#[test]
fn processes() {
    pin_model("traffic_processes", |model| {
        let history = History::default();
        let shifts = Units::schedule([(0.0, 2), (5.0, 1), (8.0, 3)]).every(12.0);
        let (clerks, lathe) =
            (model.resource("clerks", shifts), model.resource("lathe", Units::of(2).preemptive()));
        let (shelf, tank) = (model.store("shelf", 3), model.container("tank", 10.0, 5.0));
        let door = history.clone();
        let visit = async move |cx: ProcessContext, history: History| {
            for _ in 0..3 {
                let (priority, patience) = (below(&cx, 3) as i32, delay(&cx));
                let is_served = match below(&cx, 11) {
                    0 => clerks.acquire(&cx).await.hold(delay(&cx)).await.is_ok(),
                    1 => match cx.timeout(patience, clerks.acquire(&cx).priority(priority).units(2)).await {
                        Some(grant) => grant.hold(1.0).await.is_ok(),
                        None => false,
                    },
                    2 => lathe.acquire(&cx).priority(priority).await.hold(delay(&cx)).await.is_ok(),
                    3 => cx.timeout(patience, shelf.put(&cx, priority).priority(priority)).await.is_some(),
                    4 => cx.timeout(patience, shelf.get(&cx)).await.is_some(),
                    5 => cx.timeout(patience, shelf.get_where(&cx, |&item| item == 2)).await.is_some(),
                    6 => {
                        matches!(cx.race(shelf.get_batch(&cx, 2), cx.delay(patience)).await, Either::First(_))
                    }
                    7 => cx.timeout(patience, tank.put(&cx, 3.0)).await.is_some(),
                    8 => cx.timeout(patience, tank.get(&cx, 4.0)).await.is_some(),
                    9 => cx.timeout(patience, cx.wait_until(|cx| shelf.level(cx) == 1)).await.is_some(),
                    _ => cx.interruptible(cx.delay(7.0)).await.is_ok(),
                };
                history.note(&cx, is_served.into());
            }
            Ok(())
        };
        model.process("door", async move |cx| {
            loop {
                let history = door.clone();
                let visitor = cx.spawn(async move |cx| visit(cx, history).await);
                cx.timeout(delay(&cx), visitor.ended(&cx)).await;
                visitor.interrupt(&cx);
            }
        });
        history.of_run(model, 1500.0)
    });
}

/// Exponential transitions share one clock, which no example shows.
#[test]
fn exponential_net() {
    pin_model("traffic_net", |model| {
        let mut net = Net::builder("Ring");
        let places: Vec<_> = (0..12).map(|index| net.place(format!("p{index}"), index % 3)).collect();
        for at in 0..12 {
            let (from, next, far) = (places[at], places[(at + 1) % 12], places[(at + 5) % 12]);
            net.transition(format!("step{at}")).takes(from).gives(next).rate(1.0 + at as f64);
            net.transition(format!("pair{at}")).takes(2 * from).gives(from + far).unless(next).rate(0.5);
        }
        net.transition("jump").takes(places[0] + places[1]).gives(2 * places[6]).within(0.1..=0.3);
        let ring = model.add("ring", net.build()?);
        model.measure(&ring);
        model.set_warm_up(5.0);
        let history = History::default();
        let (watcher, handle) = (history.clone(), Handle::from(&ring));
        model.process("watcher", async move |cx| {
            loop {
                cx.delay(1.0).await;
                let is_full = |net: &scaena::petri::Hosted<Net>| net.marking()[2] > 1;
                cx.wait_until(|cx| cx.inspect(handle, is_full) == Some(true)).await;
                watcher.note(&cx, 0);
            }
        });
        history.of_run(model, 60.0)
    });
}
