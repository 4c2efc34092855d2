//! The DEVStone atomic, and the four hierarchies that are made of it.

use scaena::prelude::*;

/// How each level of the hierarchy is coupled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The level's input feeds each atomic.
    Li,
    /// As `Li`, and each atomic feeds the next.
    Hi,
    /// As `Hi`, through a second input and output.
    Ho,
    /// A triangle of atomics, whose first row feeds the next level.
    HoMod,
}

#[derive(Default)]
pub struct Stone {
    internals: u64,
    externals: u64,
    events: u64,
}

/// Answers each bag with one message, at once.
#[devs_atomic(phases(Passive, Active), inputs(input: usize), outputs(output: usize))]
impl Stone {
    #[external(_ => Active)]
    fn receive(&mut self, input: &[usize]) {
        self.externals += 1;
        self.events += input.len() as u64;
    }

    #[time_advance(Active)]
    fn at_once(&self) -> Time {
        0.0
    }

    #[output(Active)]
    fn answer(&self, output: &mut Out<usize>) {
        output.send(0);
    }

    #[internal(Active => Passive)]
    fn rest(&mut self) {
        self.internals += 1;
    }
}

pub struct Seeder;

/// Sends one message at time 0.
#[devs_atomic(phases(Ready, Spent), outputs(output: usize))]
impl Seeder {
    #[time_advance(Ready)]
    fn at_once(&self) -> Time {
        0.0
    }

    #[output(Ready)]
    fn seed(&self, output: &mut Out<usize>) {
        output.send(0);
    }

    #[internal(Ready => Spent)]
    fn rest(&mut self) {}
}

/// A coupled model. Each kind uses only some of its ports.
struct Level {
    model: Model,
    in1: Port<usize>,
    in2: Port<usize>,
    out1: Port<usize>,
    out2: Port<usize>,
}

impl Level {
    fn inside(parent: &Model) -> Self {
        // Unlike `scope`, `nested` needs no recursion, so any depth fits on the stack.
        let model = parent.nested("level");
        let [in1, in2, out1, out2] = ["in1", "in2", "out1", "out2"].map(|name| model.port(name));
        Self { model, in1, in2, out1, out2 }
    }

    /// Adds this level's atomics beside its child.
    fn fill(&self, kind: Kind, width: usize, child: &Self) -> Vec<StonePorts> {
        let (model, mut count) = (&self.model, 0);
        let mut add_row = |len| -> Vec<_> {
            count += len;
            (count - len..count).map(|at| model.add(format!("stone{at}"), Stone::default())).collect()
        };
        model.connect(self.in1, child.in1);
        model.connect(child.out1, self.out1);
        let mut rows = vec![add_row(width - 1)];
        for stone in &rows[0] {
            model.connect(if matches!(kind, Kind::Li | Kind::Hi) { self.in1 } else { self.in2 }, stone.input);
        }
        if matches!(kind, Kind::Hi | Kind::Ho) {
            for pair in rows[0].windows(2) {
                model.connect(pair[0].output, pair[1].input);
            }
        }
        if kind == Kind::Ho {
            model.connect(self.in1, child.in2);
            for stone in &rows[0] {
                model.connect(stone.output, self.out2);
            }
        }
        if kind == Kind::HoMod && width > 1 {
            rows.extend((1..width).rev().map(add_row));
            self.couple_triangle(&rows, child);
        }
        rows.concat()
    }

    fn couple_triangle(&self, rows: &[Vec<StonePorts>], child: &Self) {
        let model = &self.model;
        for first in &rows[0] {
            model.connect(first.output, child.in2);
            for second in &rows[1] {
                model.connect(second.output, first.input);
            }
        }
        for row in &rows[1..] {
            model.connect(self.in2, row[0].input);
        }
        for pair in rows[1..].windows(2) {
            for (lower, upper) in pair[1].iter().zip(&pair[0][1..]) {
                model.connect(lower.output, upper.input);
            }
        }
    }
}

/// Builds `depth` levels and their seeder, and returns the atomics. The width and depth are at least 1.
pub fn build(model: &Model, kind: Kind, width: usize, depth: usize) -> Vec<StonePorts> {
    let (seeder, mut level) = (model.add("seeder", Seeder), Level::inside(model));
    model.connect(seeder.output, level.in1);
    model.connect(seeder.output, level.in2);
    let mut stones = Vec::new();
    for _ in 1..depth {
        let child = Level::inside(&level.model);
        stones.extend(level.fill(kind, width, &child));
        level = child;
    }
    let innermost = level.model.add("stone", Stone::default());
    model.connect(level.in1, innermost.input);
    model.connect(innermost.output, level.out1);
    stones.push(innermost);
    stones
}

/// The atomics, and the sums of their internal transitions, external transitions and events.
pub fn totals(run: &Simulation, stones: &[StonePorts]) -> [u64; 4] {
    stones.iter().map(|&stone| run.actor(stone)).fold([0; 4], |sums, stone| {
        [sums[0] + 1, sums[1] + stone.internals, sums[2] + stone.externals, sums[3] + stone.events]
    })
}
