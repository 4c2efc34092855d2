//! Seeded random coupled models give the same outputs and states in Scaena and in the textbook simulator.

use std::collections::{BTreeMap, HashMap};

use scaena::prelude::*;

use super::erratic::{Erratic, ErraticPorts, Formal};
use super::textbook::{Body, End, PORTS, Processor};

struct Dice(Model);

impl Dice {
    fn below(&self, end: usize) -> usize {
        self.0.kernel().sample(Uniform::new(0.0, end as f64).unwrap()) as usize
    }

    fn atomic(&self, now: Time) -> Processor<Formal> {
        let state = Erratic::new(self.below(1 << 52) as u64);
        Processor::new(Body::Atomic(Formal::new(state), Default::default()), now)
    }

    fn coupled(&self, depth: usize) -> Processor<Formal> {
        let child =
            |_| if depth > 0 && self.below(3) == 0 { self.coupled(depth - 1) } else { self.atomic(0.0) };
        let children: Vec<_> = (0..=self.below(5)).map(child).collect();
        let end = || (self.below(children.len() + 1).checked_sub(1), self.below(PORTS));
        let couplings = (0..=self.below(8 * children.len())).map(|_| (end(), end()));
        let couplings = couplings.filter(|(from, to)| from.0.or(to.0).is_some()).collect();
        Processor::new(Body::Coupled(children, couplings), 0.0)
    }
}

/// A textbook model's copy in Scaena. Each part is known by its path of children.
#[derive(Default)]
struct Twin {
    atomics: BTreeMap<Vec<usize>, ErraticPorts>,
    inputs: HashMap<Vec<usize>, [Addr<u64>; PORTS]>,
    outputs: HashMap<Vec<usize>, [Output<u64>; PORTS]>,
    /// The inner sides of a coupled model's inputs and outputs.
    inner: HashMap<Vec<usize>, [[Port<u64>; PORTS]; 2]>,
    added: usize,
}

impl Twin {
    fn add(&mut self, root: &Model, path: &[usize], processor: &mut Processor<Formal>) {
        let scope =
            |path: &[usize]| path.iter().fold(root.nested("top"), |outer, at| outer.nested(at.to_string()));
        let (inputs, outputs) = match &mut processor.body {
            Body::Atomic(formal, _) => {
                self.added += 1;
                processor.rank = self.added;
                let atomic = scope(path).add("atomic", formal.state.clone());
                self.atomics.insert(path.to_vec(), atomic);
                let ErraticPorts { one, many, single, several, .. } = atomic;
                ([one, many.at(0), many.at(1)], [single, several.at(0), several.at(1)])
            }
            Body::Coupled(children, couplings) => {
                let ports = ["in", "out"].map(|name| scope(path).ports::<u64>(name, PORTS));
                let ports = ports.map(|ports| std::array::from_fn(|at| ports.at(at)));
                self.inner.insert(path.to_vec(), ports);
                for (at, child) in children.iter_mut().enumerate() {
                    self.add(root, &[path, &[at]].concat(), child);
                }
                couplings.iter().for_each(|&coupling| self.connect(root, path, coupling));
                (ports[0].map(Address::addr), ports[1].map(Source::output))
            }
        };
        self.inputs.insert(path.to_vec(), inputs);
        self.outputs.insert(path.to_vec(), outputs);
    }

    fn connect(&self, model: &Model, path: &[usize], ((sender, from), (receiver, to)): (End, End)) {
        let ([inputs, outputs], child) = (self.inner[path], |at| [path, &[at]].concat());
        model.connect(
            sender.map_or(inputs[from].output(), |at| self.outputs[&child(at)][from]),
            receiver.map_or(outputs[to].addr(), |at| self.inputs[&child(at)][to]),
        );
    }

    fn any_atomic(&self, dice: &Dice) -> Vec<usize> {
        self.atomics.keys().nth(dice.below(self.atomics.len())).unwrap().clone()
    }

    /// Puts a new atomic in an old one's place in both models, which makes its couplings the latest.
    fn replace_one(&mut self, dice: &Dice, book: &mut Processor<Formal>, run: &mut Simulation) {
        let path = self.any_atomic(dice);
        let (&at, parent) = path.split_last().unwrap();
        run.model().remove(self.atomics[&path].id());
        run.run_until(run.now()).unwrap();
        *book.at(&path) = dice.atomic(run.now());
        self.add(run.model(), &path, book.at(&path));

        let Body::Coupled(_, couplings) = &mut book.at(parent).body else { unreachable!() };
        let is_new = |(from, to): &(End, End)| from.0 == Some(at) || to.0 == Some(at);
        couplings.sort_by_key(is_new);
        couplings.iter().filter(|one| is_new(one)).for_each(|&one| self.connect(run.model(), parent, one));
    }
}

/// Returns the kind of each transition, with the size of its input.
fn compare(seed: u64, prepare: impl Fn(&Model), is_changing: bool) -> Vec<(&'static str, usize)> {
    let (dice, model, mut twin) = (Dice(Model::with_seed(seed)), Model::new(), Twin::default());
    let mut book = dice.coupled(3);
    prepare(&model);
    twin.add(&model, &[], &mut book);
    let probes = twin.outputs[&[][..]].map(|output| {
        let probe = model.probe();
        model.connect(output, probe);
        probe
    });
    let mut run = Simulation::new(model);

    for now in (0..20).map(f64::from) {
        let mut is_sent = false;
        for value in 0..dice.below(4) as u64 {
            let (path, port) = (twin.any_atomic(&dice), dice.below(PORTS));
            run.kernel().send_at(now, twin.inputs[&path][port], value);
            let Body::Atomic(_, direct) = &mut book.at(&path).body else { unreachable!() };
            direct[port].push(value);
            is_sent = true;
        }
        let mut expected: [Vec<u64>; PORTS] = Default::default();
        settle(&mut book, now, is_sent, &mut expected);
        run.run_until(now).unwrap();
        if is_changing && dice.below(2) == 0 {
            twin.replace_one(&dice, &mut book, &mut run);
            settle(&mut book, now, false, &mut expected);
            run.run_until(now).unwrap();
        }

        for (probe, mut expected) in probes.into_iter().zip(expected) {
            let probe = run.actor(probe);
            let mut seen: Vec<_> =
                probe.messages().iter().filter(|one| one.0 == now).map(|one| one.1).collect();
            seen.sort_unstable();
            expected.sort_unstable();
            assert_eq!(seen, expected, "seed {seed} at {now}");
        }
        for (path, &atomic) in &twin.atomics {
            let (Body::Atomic(formal, _), ours) = (&book.at(path).body, run.actor(atomic)) else {
                unreachable!()
            };
            assert_eq!(
                (ours.phase(), &**ours),
                (formal.phase, &formal.state),
                "seed {seed}, {path:?} at {now}"
            );
        }
    }
    let history = twin.atomics.values().flat_map(|&atomic| run.actor(atomic).history.clone());
    history.map(|(kind, _, bags)| (kind, bags.concat().len())).collect()
}

fn settle(book: &mut Processor<Formal>, now: Time, mut is_sent: bool, outputs: &mut [Vec<u64>; PORTS]) {
    while std::mem::take(&mut is_sent) || book.next() == now {
        book.decide(now);
        outputs.iter_mut().zip(book.collect(now)).for_each(|(all, bag)| all.extend(bag));
        book.transit(now, Default::default());
    }
}

#[test]
fn fixed_hierarchies() {
    let all: Vec<_> = (0..300).flat_map(|seed| compare(seed, |_| {}, false)).collect();
    for kind in ["discard", "one", "many", "filtered"] {
        assert!(all.iter().filter(|one| one.0 == kind).count() > 100, "few of {kind}");
    }
    for kind in ["external", "confluent"] {
        assert!(
            all.iter().filter(|one| one.0 == kind && one.1 > 2).count() > 100,
            "few large bags in {kind}"
        );
    }
}

#[test]
fn hierarchies_whose_atomics_are_replaced_during_the_run() {
    (1000..1200).for_each(|seed| _ = compare(seed, |_| {}, true));
}

#[test]
fn under_an_observer() {
    (2000..2060).for_each(|seed| _ = compare(seed, |model| model.observe(|_| {}), seed % 2 == 0));
}

#[test]
fn in_ticked_time() {
    (3000..3060).for_each(|seed| _ = compare(seed, |model| model.set_resolution(0.1), seed % 2 == 0));
}
