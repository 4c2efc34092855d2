//! Random requests for several resources at once, for any of several, and for units with values, shifts and downtime,
//! against a reference that keeps plain lists.
//!
//! One call is made at each whole time. Shifts and downtime change between, and the two are compared just before the next.

use std::cmp::Reverse;

use proptest::prelude::*;
use scaena::resource::{Downtime, Occupancy, Unit, Wait};

use super::*;

const CLIENTS: usize = 7;
/// The units of each resource. Those of the first have their indices as values, and the last is only counted.
const SIZES: [usize; 3] = [3, 2, 2];

#[derive(Clone, Copy, Debug)]
struct Ask {
    resource: usize,
    units: usize,
    /// For the first resource: a bit for each unit that will do, and the one that it would like best.
    mask: usize,
    favourite: Option<usize>,
}

#[derive(Clone, Debug)]
struct Request {
    /// Each with its alternatives.
    parts: Vec<Vec<Ask>>,
    priority: i32,
    rank: usize,
    /// Whether its key is the distance of its unit from `rank`, if it starts with the first resource.
    has_key: bool,
    limit: usize,
}

impl Request {
    fn has_key(&self) -> bool {
        self.has_key && self.parts[0].len() == 1 && self.parts[0][0].resource == 0
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Picture {
    /// For each client, each grant's resource, which units of the first it has, and whether all are up.
    grants: [Vec<(usize, Vec<usize>, bool)>; CLIENTS],
    /// For each resource, how many are busy, down and waiting.
    counts: [[usize; 3]; 3],
}

#[derive(Clone, Default)]
struct Place {
    holder: Option<usize>,
    is_off: bool,
    is_down: bool,
    freed: usize,
}

struct Waiting {
    client: usize,
    request: Request,
    asked: usize,
    overtaken_in: Vec<usize>,
}

#[derive(Default)]
struct Reference {
    units: [Vec<Place>; 3],
    waiting: Vec<Waiting>,
    grants: [Vec<(usize, Vec<usize>)>; CLIENTS],
    releases: usize,
}

impl Reference {
    fn will_do(ask: Ask, unit: usize) -> bool {
        ask.resource > 0 || ask.mask >> unit & 1 == 1
    }

    fn open(&self, ask: Ask) -> Vec<usize> {
        let is_open =
            |&unit: &usize| !self.units[ask.resource][unit].is_off && !self.units[ask.resource][unit].is_down;
        (0..SIZES[ask.resource]).filter(|&unit| Self::will_do(ask, unit)).filter(is_open).collect()
    }

    fn pick(&self, request: &Request, ask: Ask, kept: &[(usize, usize)]) -> Option<(usize, Vec<usize>)> {
        let (units, mut free) = (&self.units[ask.resource], self.open(ask));
        free.retain(|&unit| units[unit].holder.is_none() && !kept.contains(&(ask.resource, unit)));
        let key = |unit: usize| if request.has_key() { unit.abs_diff(request.rank) } else { 0 };
        free.sort_by_key(|&unit| {
            (
                ask.favourite.is_some_and(|it| it != unit),
                if ask.resource == 0 { key(unit) } else { 0 },
                units[unit].freed,
            )
        });
        free.get(..ask.units).map(|units| (ask.resource, units.to_vec()))
    }

    fn order(&self, one: &Waiting) -> (Reverse<i32>, usize, usize) {
        let unit = || self.pick(&one.request, one.request.parts[0][0], &[]).map_or(0, |pick| pick.1[0]);
        let rank = if one.request.has_key() { unit().abs_diff(one.request.rank) } else { one.request.rank };
        (Reverse(one.request.priority), rank, one.asked)
    }

    fn serve(&mut self) {
        while self.serve_one() {}
    }

    fn serve_one(&mut self) -> bool {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.sort_by_key(|one| self.order(one));
        let mut kept = Vec::new();
        let due = waiting.iter().enumerate().find_map(|(at, Waiting { request, overtaken_in, .. })| {
            let picks: Vec<_> = request
                .parts
                .iter()
                .map(|part| part.iter().find_map(|&ask| self.pick(request, ask, &kept)))
                .collect();
            let lacking: Vec<_> =
                request.parts.iter().zip(&picks).filter(|part| part.1.is_none()).map(|part| part.0).collect();
            let is_coming = |part: &&Vec<Ask>| part.iter().any(|&ask| self.open(ask).len() >= ask.units);
            let keeps = match &lacking[..] {
                [] => return Some((at, picks.into_iter().flatten().collect::<Vec<_>>())),
                _ if overtaken_in.len() > 1 && lacking.iter().all(is_coming) => request.parts.concat(),
                [only] => only.to_vec(),
                _ => Vec::new(),
            };
            kept.extend(keeps.into_iter().flat_map(|ask| {
                (0..3).filter(move |&unit| Self::will_do(ask, unit)).map(move |unit| (ask.resource, unit))
            }));
            None
        });
        self.waiting = waiting;
        let Some((at, picks)) = due else { return false };
        for ahead in &mut self.waiting[..at] {
            for (part, asks) in ahead.request.parts.iter().enumerate() {
                let is_lost = |&ask: &Ask| {
                    picks.iter().any(|pick| {
                        pick.0 == ask.resource && pick.1.iter().any(|&unit| Self::will_do(ask, unit))
                    })
                };
                if asks.iter().any(is_lost) && !ahead.overtaken_in.contains(&part) {
                    ahead.overtaken_in.push(part);
                }
            }
        }
        let client = self.waiting.remove(at).client;
        picks.iter().for_each(|(resource, units)| {
            units.iter().for_each(|&unit| self.units[*resource][unit].holder = Some(client))
        });
        self.grants[client] = picks;
        true
    }

    fn queue(&self, resource: usize) -> usize {
        self.waiting
            .iter()
            .filter(|one| one.request.parts.iter().any(|part| part[0].resource == resource))
            .count()
    }

    /// A client that holds or waits gives up what it has last got or asked for. Any other asks.
    fn call(&mut self, now: usize, client: usize, request: Request) {
        if let Some((resource, units)) = self.grants[client].pop() {
            for unit in units {
                self.releases += 1;
                (self.units[resource][unit].holder, self.units[resource][unit].freed) = (None, self.releases);
            }
        } else if let Some(at) = self.waiting.iter().position(|one| one.client == client) {
            self.waiting.remove(at);
        } else {
            let balks = self.queue(request.parts[0][0].resource) >= request.limit;
            self.waiting.push(Waiting { client, request, asked: now, overtaken_in: Vec::new() });
            self.serve();
            self.waiting.retain(|one| one.client != client || !balks);
        }
        self.serve();
    }

    /// The changes after a whole time.
    fn pass(&mut self, now: usize) {
        self.units[0][2].is_off = now % 10 >= 6;
        self.serve();
        for (resource, period, length) in [(0, 13, 1), (1, 7, 2)] {
            if now % period == 3 {
                self.units[resource].iter_mut().for_each(|unit| unit.is_down = true);
                self.serve();
            }
            for unit in (0..SIZES[resource]).filter(|_| now % period == 3 + length) {
                self.units[resource][unit].is_down = false;
                self.serve();
            }
        }
    }

    fn picture(&self) -> Picture {
        let grant = |(resource, units): &(usize, Vec<usize>)| {
            let is_up = units.iter().all(|&unit| !self.units[*resource][unit].is_down);
            (*resource, if *resource == 0 { units.clone() } else { Vec::new() }, is_up)
        };
        let count = |resource: usize, is: fn(&Place) -> bool| {
            self.units[resource].iter().filter(|unit| is(unit)).count()
        };
        Picture {
            grants: self.grants.each_ref().map(|grants| grants.iter().map(grant).collect()),
            counts: [0, 1, 2].map(|at| {
                [
                    count(at, |unit| unit.holder.is_some() && !unit.is_down),
                    count(at, |unit| unit.is_down && (!unit.is_off || unit.holder.is_some())),
                    self.queue(at),
                ]
            }),
        }
    }
}

#[derive(Clone, Copy)]
struct Plant {
    resources: [Resource<usize>; 2],
    counted: Resource,
}

enum Held {
    Valued(Grant<usize>),
    Counted(Grant),
}

impl Plant {
    fn part(self, cx: &Kernel, asks: &[Ask], key: Option<usize>) -> Wait<Occupancy, Grant<usize>> {
        let one = |&Ask { resource, units, mask, favourite }: &Ask| {
            let mut wait = self.resources[resource].acquire(cx).units(units);
            if resource == 0 {
                wait = wait
                    .only(move |unit| mask >> unit & 1 == 1)
                    .prefer(move |&unit| favourite.is_some_and(|it| it != unit).into());
            }
            key.into_iter().fold(wait, |wait, key| wait.rank_by(move |unit, _| unit.abs_diff(key) as f64))
        };
        asks.iter().map(one).reduce(Wait::or).unwrap()
    }

    async fn take(self, cx: &ProcessContext, request: Request) -> Vec<Held> {
        let Request { priority, rank, limit, .. } = request;
        let (valued, counted): (Vec<_>, Vec<_>) = request.parts.iter().partition(|part| part[0].resource < 2);
        let mut counted = counted.iter().map(|part| self.counted.acquire(cx).units(part[0].units));
        let Some((first, others)) = valued.split_first() else {
            let wait = counted.next().unwrap().priority(priority).rank(rank as f64);
            return wait.or_balk(limit).await.into_iter().map(Held::Counted).collect();
        };
        let first =
            self.part(cx, first, request.has_key().then_some(rank)).priority(priority).rank(rank as f64);
        let rest = |grants: Vec<Grant>| grants.into_iter().map(Held::Counted);
        match others.first() {
            Some(second) => {
                let got = first.and(self.part(cx, second, None)).and_all(counted).or_balk(limit).await;
                got.into_iter()
                    .flat_map(|((a, b), more)| [a, b].map(Held::Valued).into_iter().chain(rest(more)))
                    .collect()
            }
            None => {
                let got = first.and_all(counted).or_balk(limit).await;
                got.into_iter()
                    .flat_map(|(a, more)| [Held::Valued(a)].into_iter().chain(rest(more)))
                    .collect()
            }
        }
    }
}

fn pictures(calls: Vec<(usize, Request)>) -> Vec<Picture> {
    let model = Model::new();
    let unit = |index: usize| Unit::new(index.to_string(), index);
    let first = model.resource_of("first", [unit(0), unit(1), unit(2).shift(0.2, 6.2).every(10.0)]);
    let plant = Plant {
        resources: [first, model.resource_of("second", [0, 1].map(unit))],
        counted: model.resource("counted", 2),
    };
    first.add_downtime(&model, "stop", Downtime::at(3.3, 1.1).every(13.0));
    plant.resources[1].add_downtime(&model, "stop", Downtime::at(3.5, 2.1).every(7.0));
    let (pictures, end) = (model.shared(Vec::new()), calls.len() as f64 + 1.0);
    let clients: [(Mailbox<Request>, Shared<Vec<Held>>); CLIENTS] =
        std::array::from_fn(|client| (model.mailbox(format!("calls{client}")), model.shared(Vec::new())));
    for (client, (calls, held)) in clients.into_iter().enumerate() {
        let serve = async move |cx: &ProcessContext| loop {
            let request = calls.receive(cx).await;
            if let Some(last) = cx.update(held, Vec::pop) {
                drop(last);
            } else if let Either::First(grants) = cx.race(plant.take(cx, request), calls.receive(cx)).await {
                cx.set(held, grants);
            }
        };
        // The delay has it count as at work.
        at(&model, 0, &format!("client{client}"), async move |cx| {
            _ = cx.race(cx.delay(1e9), serve(cx)).await
        });
    }
    model.process("director", async move |cx| {
        for (now, (client, request)) in (1..).zip(calls) {
            cx.delay_until(f64::from(now)).await;
            cx.send(clients[client].0, request);
            cx.delay(0.9).await;
            let grant = |held: &Held| match held {
                Held::Valued(grant) if grant.resource() == first => (0, grant.indices(), grant.is_held()),
                Held::Valued(grant) => (1, Vec::new(), grant.is_held()),
                Held::Counted(grant) => (2, Vec::new(), grant.is_held()),
            };
            let [a, b] = plant.resources.map(|it| [it.busy(&cx), it.down(&cx), it.waiting(&cx)]);
            let counts = [a, b, [plant.counted.busy(&cx), 0, plant.counted.line(&cx).len()]];
            let grants = clients.map(|(_, held)| cx.read(held, |held| held.iter().map(grant).collect()));
            cx.update(pictures, |all| all.push(Picture { grants, counts }));
        }
        Ok(())
    });
    let mut run = Simulation::new(model);
    run.run_until(end).unwrap();
    run.kernel().get(pictures)
}

fn any_request() -> impl Strategy<Value = Request> {
    let ask = |resource| {
        (prop_oneof![4 => Just(1), 1 => Just(2)], 1..8usize, prop::option::of(0..3usize)).prop_map(
            move |(units, mask, favourite)| Ask {
                resource,
                units,
                mask,
                favourite: favourite.filter(|_| resource == 0),
            },
        )
    };
    let parts = (ask(0), ask(1), ask(2), 0..11usize).prop_map(|(a, b, c, shape)| {
        let shapes: [&[&[Ask]]; 11] = [
            &[&[a]],
            &[&[a]],
            &[&[b]],
            &[&[c]],
            &[&[a, b]],
            &[&[b, a]],
            &[&[a], &[b]],
            &[&[b], &[a]],
            &[&[a], &[c]],
            &[&[b, a], &[c]],
            &[&[a], &[b], &[c]],
        ];
        shapes[shape].iter().map(|part| part.to_vec()).collect()
    });
    let limit = prop_oneof![4 => Just(usize::MAX), 1 => 0..3usize];
    (
        parts,
        prop_oneof![3 => Just(0), 1 => Just(1)],
        prop_oneof![2 => Just(0), 1 => 0..3usize],
        prop::bool::weighted(0.2),
        limit,
    )
        .prop_map(|(parts, priority, rank, has_key, limit)| Request {
            parts,
            priority,
            rank,
            has_key,
            limit,
        })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 600, ..Default::default() })]

    #[test]
    fn each_gets_the_units_that_the_rules_give_it(calls in prop::collection::vec((0..CLIENTS, any_request()), 0..59)) {
        let found = pictures(calls.clone());
        prop_assert_eq!(found.len(), calls.len());
        let mut reference = Reference { units: SIZES.map(|size| vec![Place::default(); size]), ..Reference::default() };
        for ((now, (client, request)), found) in (1..).zip(calls).zip(found) {
            reference.call(now, client, request);
            reference.pass(now);
            prop_assert_eq!(found, reference.picture(), "at {}", now);
        }
    }
}
