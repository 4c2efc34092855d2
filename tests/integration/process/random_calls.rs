//! Random calls on a resource, a store and a container, against a reference that keeps plain lists.
//!
//! One call is made at each whole time, where rows of the schedule fall too. Time-outs fall between, and the two are
//! compared once all that has settled.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::future::{pending, poll_fn};
use std::pin::Pin;
use std::rc::{Rc, Weak};

use proptest::prelude::*;
use scaena::resource::{Contents, Downtime, Occupancy, Shelf, Wait};

use super::*;

const CLIENTS: usize = 6;
const STORE: usize = 3;
const TANK: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Want {
    Units(usize),
    Put,
    Get(usize),
    Fill(usize),
    Draw(usize),
}

#[derive(Clone, Copy, Debug)]
enum Call {
    /// With a priority and a patience.
    Ask(Want, i32, usize, Terms),
    Withdraw,
    Try,
    Prioritise(i32),
    Resize(usize),
    Release,
    Remove,
    SetCapacity(usize),
}

#[derive(Clone, Copy, Debug, Default)]
struct Terms {
    rank: i32,
    never_preempts: bool,
    is_protected: bool,
}

fn deadline(asked: usize, patience: usize, client: usize) -> Time {
    (asked + patience) as f64 + 0.1 * (client + 1) as f64
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Picture {
    /// For each client that has a grant, its units and whether it has them now.
    grants: [Option<(usize, bool)>; CLIENTS],
    /// How many of each client's waits were met, and the items that it has taken.
    served: [usize; CLIENTS],
    taken: [Vec<usize>; CLIENTS],
    /// Busy units, items and the level; then those who wait for units, items and contents.
    levels: [usize; 3],
    waiting: [usize; 3],
}

#[derive(Clone, Copy)]
struct Request {
    client: usize,
    want: Want,
    priority: i32,
    asked: usize,
    deadline: Time,
    terms: Terms,
}

impl Request {
    fn place(&self) -> (Reverse<i32>, i32, usize) {
        (Reverse(self.priority), self.terms.rank, self.asked)
    }

    fn units(&self) -> usize {
        if let Want::Units(units) = self.want { units } else { 0 }
    }
}

#[derive(Default)]
struct Reference {
    is_preemptive: bool,
    capacity: usize,
    waiting: Vec<Request>,
    holders: Vec<Request>,
    items: Vec<usize>,
    picture: Picture,
}

impl Reference {
    fn busy(&self) -> usize {
        self.holders.iter().map(Request::units).sum()
    }

    fn make_room(&mut self, units: usize) {
        self.holders.sort_by_key(Request::place);
        while self.is_preemptive
            && self.busy() + units > self.capacity
            && let Some(at) = self.holders.iter().rposition(|it| !it.terms.is_protected)
        {
            let loser = self.holders.remove(at);
            self.picture.grants[loser.client] = Some((loser.units(), false));
            self.waiting.push(Request { deadline: Time::INFINITY, ..loser });
        }
    }

    fn fits(&self, request: &Request) -> bool {
        let stays = |holder: &&Request| {
            !self.is_preemptive
                || holder.priority >= request.priority
                || holder.terms.is_protected
                || request.terms.never_preempts
        };
        match request.want {
            Want::Units(units) => {
                self.holders.iter().filter(stays).map(Request::units).sum::<usize>() + units <= self.capacity
            }
            Want::Put => self.items.len() < STORE,
            Want::Get(count) => self.items.len() >= count,
            Want::Fill(amount) => self.picture.levels[2] + amount <= TANK,
            Want::Draw(amount) => self.picture.levels[2] >= amount,
        }
    }

    /// Serves the first of any line, for as long as one fits.
    fn serve(&mut self) {
        loop {
            self.waiting.sort_by_key(Request::place);
            let line = |at: usize| std::mem::discriminant(&self.waiting[at].want);
            let is_due =
                |&at: &usize| (0..at).all(|ahead| line(ahead) != line(at)) && self.fits(&self.waiting[at]);
            let Some(at) = (0..self.waiting.len()).find(is_due) else { return };
            let request @ Request { client, .. } = self.waiting.remove(at);
            self.picture.served[client] += usize::from(self.picture.grants[client].is_none());
            match request.want {
                Want::Units(units) => {
                    self.make_room(units);
                    self.holders.push(request);
                    self.picture.grants[client] = Some((units, true));
                }
                Want::Put => self.items.push(request.asked),
                Want::Get(count) => self.picture.taken[client].extend(self.items.drain(..count)),
                Want::Fill(amount) => self.picture.levels[2] += amount,
                Want::Draw(amount) => self.picture.levels[2] -= amount,
            }
        }
    }

    fn set_capacity(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.make_room(0);
        self.serve();
    }

    fn call(&mut self, now: usize, client: usize, call: Call) {
        let has_grant = self.picture.grants[client].is_some();
        let own = self.waiting.iter().position(|it| it.client == client).filter(|_| !has_grant);
        match (call, own) {
            (Call::Ask(want, priority, patience, terms), None) if !has_grant => {
                self.waiting.push(Request {
                    client,
                    want,
                    priority,
                    asked: now,
                    terms,
                    deadline: deadline(now, patience, client),
                });
            }
            (Call::Withdraw | Call::Try | Call::Remove, Some(at)) => _ = self.waiting.remove(at),
            (Call::Prioritise(priority), Some(at)) => self.waiting[at].priority = priority,
            (Call::Resize(units), Some(at)) if self.waiting[at].units() > 0 => {
                self.waiting[at].want = Want::Units(units)
            }
            (Call::Release | Call::Remove, None) => {
                self.picture.grants[client] = None;
                self.holders.retain(|it| it.client != client);
                self.waiting.retain(|it| it.client != client);
            }
            (Call::SetCapacity(capacity), _) => self.set_capacity(capacity),
            _ => {}
        }
        self.serve();
        for client in 0..CLIENTS {
            self.waiting.retain(|it| it.client != client || it.deadline > now as f64 + 0.9);
            self.serve();
        }
    }

    fn picture(&self) -> Picture {
        let count = |is_in: fn(Want) -> bool| self.waiting.iter().filter(|it| is_in(it.want)).count();
        Picture {
            levels: [self.busy(), self.items.len(), self.picture.levels[2]],
            waiting: [
                count(|want| matches!(want, Want::Units(_))),
                count(|want| matches!(want, Want::Get(_))),
                count(|want| matches!(want, Want::Draw(_))),
            ],
            ..self.picture.clone()
        }
    }
}

enum Kept {
    Units(Wait<Occupancy, Grant>),
    Put(Wait<Shelf<usize>, ()>),
    Get(Wait<Shelf<usize>, Vec<usize>>),
    Tank(Wait<Contents, ()>),
}

#[derive(Clone, Copy)]
struct Plant {
    units: Resource,
    store: Store<usize>,
    tank: Container,
    picture: Shared<Picture>,
}

type Held = RefCell<Option<Grant>>;

impl Plant {
    fn ask(self, cx: &Kernel, want: Want, terms: Terms) -> Kept {
        let rank = f64::from(terms.rank);
        match want {
            Want::Units(units) => {
                let wait = self.units.acquire(cx).units(units).rank(rank);
                let wait = if terms.never_preempts { wait.without_preempting() } else { wait };
                Kept::Units(if terms.is_protected { wait.protected() } else { wait })
            }
            Want::Put => Kept::Put(self.store.put(cx, cx.now() as usize).rank(rank)),
            Want::Get(count) => Kept::Get(self.store.get_batch(cx, count).rank(rank)),
            Want::Fill(amount) => Kept::Tank(self.tank.put(cx, amount as f64).rank(rank)),
            Want::Draw(amount) => Kept::Tank(self.tank.get(cx, amount as f64).rank(rank)),
        }
    }

    async fn be_served(self, cx: &ProcessContext, client: usize, kept: &mut Kept, held: &Held) {
        let take = |items| cx.update(self.picture, |picture| picture.taken[client].extend(items));
        poll_fn(|task| match kept {
            Kept::Units(wait) => Pin::new(wait).poll(task).map(|grant| drop(held.replace(Some(grant)))),
            Kept::Put(wait) => Pin::new(wait).poll(task),
            Kept::Get(wait) => Pin::new(wait).poll(task).map(take),
            Kept::Tank(wait) => Pin::new(wait).poll(task),
        })
        .await;
        cx.update(self.picture, |picture| picture.served[client] += 1);
    }

    fn spawn(self, cx: &Kernel, client: usize, calls: Mailbox<Call>) -> (ProcessHandle, Weak<Held>) {
        let held = Rc::new(Held::default());
        let seen = Rc::downgrade(&held);
        let process = cx.spawn_process(async move |cx| {
            let (mut kept, mut limit) = (None, 0.0);
            loop {
                let waiting = async {
                    let Some(kept) = &mut kept else { return pending().await };
                    cx.race(self.be_served(&cx, client, kept, &held), cx.delay_until(limit)).await
                };
                let Either::Second(call) = cx.race(waiting, calls.receive(&cx)).await else {
                    kept = None;
                    continue;
                };
                let prioritise = |kept, priority| match kept {
                    Kept::Units(wait) => Kept::Units(wait.priority(priority)),
                    Kept::Put(wait) => Kept::Put(wait.priority(priority)),
                    Kept::Get(wait) => Kept::Get(wait.priority(priority)),
                    Kept::Tank(wait) => Kept::Tank(wait.priority(priority)),
                };
                kept = match (call, kept) {
                    (Call::Ask(want, priority, patience, terms), None) if held.borrow().is_none() => {
                        limit = deadline(cx.now() as usize, patience, client);
                        Some(prioritise(self.ask(&cx, want, terms), priority))
                    }
                    (Call::Try, Some(Kept::Units(wait))) => {
                        wait.try_now().map(|_| unreachable!("its turn had not come"))
                    }
                    (Call::Try, Some(Kept::Get(wait))) => {
                        wait.try_now().map(|_| unreachable!("its turn had not come"))
                    }
                    (Call::Withdraw | Call::Try, _) => None,
                    (Call::Prioritise(priority), kept) => kept.map(|kept| prioritise(kept, priority)),
                    (Call::Resize(units), Some(Kept::Units(wait))) => Some(Kept::Units(wait.units(units))),
                    (Call::Release, None) => held.take().and(None),
                    (_, kept) => kept,
                };
            }
        });
        (process, seen)
    }
}

fn any_call() -> impl Strategy<Value = (usize, Call)> {
    let want = prop_oneof![
        4 => (1..4usize).prop_map(Want::Units),
        2 => Just(Want::Put),
        1 => (1..=STORE).prop_map(Want::Get),
        1 => (1..5usize).prop_map(Want::Fill),
        1 => (1..5usize).prop_map(Want::Draw),
    ];
    let terms = (-1..2, prop::bool::weighted(0.2), prop::bool::weighted(0.2))
        .prop_map(|(rank, never_preempts, is_protected)| Terms { rank, never_preempts, is_protected });
    let terms = prop_oneof![Just(Terms::default()), terms];
    let call = prop_oneof![
        10 => (want, 0..3, 0..25usize, terms).prop_map(|(want, priority, patience, terms)| Call::Ask(want, priority, patience, terms)),
        1 => Just(Call::Withdraw),
        1 => Just(Call::Try),
        2 => (0..4).prop_map(Call::Prioritise),
        1 => (1..4usize).prop_map(Call::Resize),
        4 => Just(Call::Release),
        1 => Just(Call::Remove),
        1 => (0..5usize).prop_map(Call::SetCapacity),
    ];
    (0..CLIENTS, call)
}

/// With `matching` 1 the resource is linked to another, and with 2 its units are told apart. Neither may change anything.
fn pictures(units: Units, matching: u8, calls: Vec<(usize, Call)>) -> Vec<Picture> {
    let model = Model::new();
    let (store, tank) = (model.store("store", STORE), model.container("tank", TANK as f64, 0.0));
    let plant = Plant {
        units: model.resource("units", units),
        store,
        tank,
        picture: model.shared(Picture::default()),
    };
    match matching {
        1 => {
            drop(plant.units.acquire(model.kernel()).and(model.resource("other", 1).acquire(model.kernel())))
        }
        2 => plant.units.add_downtime(&model, "never", Downtime::at(1e9, 1.0)),
        _ => {}
    }
    let boxes: Vec<Mailbox<Call>> =
        (0..CLIENTS).map(|client| model.mailbox(format!("calls{client}"))).collect();
    let (pictures, end) = (model.shared(Vec::new()), calls.len() as f64 + 1.0);
    model.process("director", async move |cx| {
        let mut clients: Vec<_> =
            (0..CLIENTS).map(|client| plant.spawn(&cx, client, boxes[client])).collect();
        for (now, (client, call)) in (1..).zip(calls) {
            cx.delay_until(f64::from(now)).await;
            // Those whom a row of the schedule lets in are served first.
            cx.wait_until(|_| true).await;
            match call {
                Call::SetCapacity(capacity) => plant.units.set_capacity(&cx, capacity),
                Call::Remove => {
                    cx.restructure(|model| model.remove(clients[client].0.id()));
                    clients[client] = plant.spawn(&cx, client, boxes[client]);
                }
                call => cx.send(boxes[client], call),
            }
            cx.delay(0.9).await;
            let grant = |client: usize| {
                clients[client].1.upgrade()?.borrow().as_ref().map(|it| (it.units(), it.is_held()))
            };
            let picture = Picture {
                grants: std::array::from_fn(grant),
                levels: [plant.units.busy(&cx), store.level(&cx), tank.level(&cx) as usize],
                waiting: [plant.units.waiting(&cx), store.waiting(&cx), tank.waiting(&cx)],
                ..cx.get(plant.picture)
            };
            cx.update(pictures, |all| all.push(picture));
        }
        Ok(())
    });
    let mut run = Simulation::new(model);
    run.run_until(end).unwrap();
    run.kernel().get(pictures)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn no_unit_is_lost_and_nobody_waits_who_could_be_served(
        is_preemptive: bool,
        matching in 0..3u8,
        shifts in prop::collection::vec(0..5usize, 1..5),
        calls in prop::collection::vec(any_call(), 0..80),
    ) {
        let rows = (0..).step_by(4).map(f64::from).zip(shifts.clone());
        let units = Units::schedule(rows).every(4.0 * shifts.len() as f64);
        let found = pictures(if is_preemptive { units.preemptive() } else { units }, matching, calls.clone());
        prop_assert_eq!(found.len(), calls.len());
        let mut reference = Reference { is_preemptive, capacity: shifts[0], ..Reference::default() };
        for ((now, (client, call)), found) in (1..).zip(calls).zip(found) {
            if now % 4 == 0 {
                reference.set_capacity(shifts[now / 4 % shifts.len()]);
            }
            reference.call(now, client, call);
            prop_assert_eq!(found, reference.picture(), "at {}", now);
        }
    }
}
