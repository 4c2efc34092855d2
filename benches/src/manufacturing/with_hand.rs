//! One loop over an array of seven clocks, with the draws of Scaena's actors and the time in each state.

use rand::RngExt;
use rand_distr::Exp1;
use scaena::Model;
use scaena::random::Generator;

use super::{SEED, made};
use crate::{Outcome, Stopwatch};

const NEVER: f64 = f64::INFINITY;
const CAPACITY: u32 = 5;

// The parts of the factory. Each has a clock for its work at twice its index, and one for its failure after that.
const A: usize = 0;
const B: usize = 1;
const ROBOT: usize = 2;
const OPERATOR: usize = 3;

const FAILURE_RATES: [f64; 3] = [1.0, 0.5, 1.0];
const REPAIR_RATES: [f64; 3] = [10.0, 15.0, 10.0];
const LOSSES: [f64; 2] = [0.5, 0.3];

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Working,
    Finished,
    Broken,
}

#[derive(Clone, Copy, PartialEq)]
enum Move {
    UnloadB,
    Transfer,
    LoadB,
    UnloadA,
    LoadA,
}

struct Part {
    state: State,
    since: f64,
    time_in: [f64; 4],
    rng: Generator,
}

struct Factory {
    now: f64,
    clocks: [f64; 7],
    parts: [Part; 4],
    next_move: Move,
    /// What is left of the robot's move while it is broken.
    move_left: f64,
    repairing: usize,
    stock: u32,
    stock_since: f64,
    stock_area: f64,
    products: u64,
}

/// The generator that Scaena gives a component of this name.
fn generator_of(name: &str) -> Generator {
    let model = Model::with_seed(SEED);
    let (id, kernel) = (model.reserve::<scaena::kernel::Probe<()>>(name).id(), model.kernel());
    kernel.on_behalf_of(id, || kernel.with_rng(|rng| rng.clone()))
}

impl Factory {
    fn after(&mut self, part: usize, rate: f64) -> f64 {
        self.now + self.parts[part].rng.sample::<f64, _>(Exp1) * (1.0 / rate)
    }

    fn set(&mut self, part: usize, state: State) {
        let part = &mut self.parts[part];
        part.time_in[part.state as usize] += self.now - part.since;
        (part.state, part.since) = (state, self.now);
    }

    fn set_stock(&mut self, stock: u32) {
        self.stock_area += f64::from(self.stock) * (self.now - self.stock_since);
        (self.stock, self.stock_since) = (stock, self.now);
    }

    fn load(&mut self, machine: usize) {
        self.set(machine, State::Working);
        self.clocks[2 * machine] = self.after(machine, 10.0);
        self.clocks[2 * machine + 1] = self.after(machine, FAILURE_RATES[machine]);
    }

    fn stop(&mut self, part: usize, state: State) {
        self.set(part, state);
        self.clocks[2 * part..][..2].fill(NEVER);
    }

    fn end_move(&mut self) {
        self.stop(ROBOT, State::Waiting);
        match self.next_move {
            Move::UnloadB => {
                self.set(B, State::Waiting);
                self.products += 1;
            }
            Move::Transfer => {
                self.set(A, State::Waiting);
                self.load(B);
            }
            Move::LoadB => {
                self.set_stock(self.stock - 1);
                self.load(B);
            }
            Move::UnloadA => {
                self.set(A, State::Waiting);
                self.set_stock(self.stock + 1);
            }
            Move::LoadA => self.load(A),
        }
    }

    fn end_repair(&mut self) {
        self.set(OPERATOR, State::Waiting);
        self.clocks[2 * OPERATOR] = NEVER;
        match self.repairing {
            ROBOT => {
                self.start_robot();
                self.clocks[2 * ROBOT] = self.now + self.move_left;
            }
            machine if self.parts[machine].rng.random::<f64>() < LOSSES[machine] => {
                self.set(machine, State::Waiting)
            }
            machine => self.load(machine),
        }
    }

    fn start_robot(&mut self) {
        self.set(ROBOT, State::Working);
        self.clocks[2 * ROBOT + 1] = self.after(ROBOT, FAILURE_RATES[ROBOT]);
    }

    fn most_urgent_move(&self) -> Option<Move> {
        match (self.parts[A].state, self.parts[B].state) {
            (_, State::Finished) => Some(Move::UnloadB),
            (State::Finished, State::Waiting) => Some(Move::Transfer),
            (_, State::Waiting) if self.stock > 0 => Some(Move::LoadB),
            (State::Finished, _) if self.stock < CAPACITY => Some(Move::UnloadA),
            (State::Waiting, _) => Some(Move::LoadA),
            _ => None,
        }
    }

    fn give_out_work(&mut self) {
        if self.parts[ROBOT].state == State::Waiting
            && let Some(next) = self.most_urgent_move()
        {
            self.next_move = next;
            self.start_robot();
            self.clocks[2 * ROBOT] = self.after(ROBOT, if next == Move::Transfer { 70.0 } else { 100.0 });
        }
        if self.parts[OPERATOR].state == State::Waiting
            && let Some(part) =
                [B, A, ROBOT].into_iter().find(|&part| self.parts[part].state == State::Broken)
        {
            self.repairing = part;
            self.set(OPERATOR, State::Working);
            self.clocks[2 * OPERATOR] = self.after(OPERATOR, REPAIR_RATES[part]);
        }
    }

    fn run_until(&mut self, horizon: f64) {
        loop {
            self.give_out_work();
            let earlier = |first: usize, other: usize| {
                if self.clocks[other] < self.clocks[first] { other } else { first }
            };
            let clock = (1..self.clocks.len()).fold(0, earlier);
            if self.clocks[clock] > horizon {
                self.now = horizon;
                return;
            }
            self.now = self.clocks[clock];
            match (clock / 2, clock % 2 == 1) {
                (OPERATOR, _) => self.end_repair(),
                (ROBOT, false) => self.end_move(),
                (ROBOT, true) => {
                    self.move_left = self.clocks[2 * ROBOT] - self.now;
                    self.stop(ROBOT, State::Broken);
                }
                (machine, has_failed) => {
                    self.stop(machine, if has_failed { State::Broken } else { State::Finished })
                }
            }
        }
    }
}

pub(super) fn run(&horizon: &f64, watch: &mut Stopwatch) -> Outcome {
    let part = |name| Part { state: State::Waiting, since: 0.0, time_in: [0.0; 4], rng: generator_of(name) };
    let mut factory = Factory {
        now: 0.0,
        clocks: [NEVER; 7],
        parts: ["a", "b", "robot", "operator"].map(part),
        next_move: Move::LoadA,
        move_left: 0.0,
        repairing: A,
        stock: 0,
        stock_since: 0.0,
        stock_area: 0.0,
        products: 0,
    };
    watch.time(|| factory.run_until(horizon));
    (A..=OPERATOR).for_each(|part| factory.set(part, State::Waiting));
    factory.set_stock(0);
    let share = |part: usize, state: State| factory.parts[part].time_in[state as usize] / horizon;
    let [a, b, robot, operator] = [A, B, ROBOT, OPERATOR].map(|part| share(part, State::Working));
    let [finished_a, finished_b] = [A, B].map(|part| share(part, State::Finished));
    made(factory.products, [a, b, robot, operator, finished_a, finished_b, factory.stock_area / horizon])
}
