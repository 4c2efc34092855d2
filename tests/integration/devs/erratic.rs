//! An atomic whose every move depends on all that it has seen, written for Scaena and for the textbook simulator.

use scaena::prelude::*;

use super::textbook::{self, Devs};
use ErraticPhase::*;

#[derive(Clone, Debug, PartialEq)]
pub struct Erratic {
    hash: u64,
    /// The transitions that are left, so that no loop without delay lasts.
    fuel: u32,
    /// Each transition's kind, elapsed time and input.
    pub history: Vec<(&'static str, Time, textbook::Bags)>,
}

impl Erratic {
    pub fn new(seed: u64) -> Self {
        Self { hash: seed, fuel: 25, history: Vec::new() }
    }

    fn digit(&self, place: u32, base: u64) -> u64 {
        (self.hash >> (8 * place) & 255) % base
    }

    fn absorb(&mut self, kind: &'static str, elapsed: Time, input: textbook::Bags) -> ErraticPhase {
        for value in input.iter().flatten().chain(&[elapsed as u64]) {
            self.hash =
                (self.hash ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
        }
        self.history.push((kind, elapsed, input));
        self.fuel = self.fuel.saturating_sub(1);
        self.first()
    }
}

fn bags(one: &[u64], many: &Bags<u64>) -> textbook::Bags {
    [one.to_vec(), many[0].to_vec(), many[1].to_vec()]
}

#[devs_atomic(
    phases(Idle, Plain, Stubborn, Deaf, Rival, Shy, Picky, Hasty, Spent),
    inputs(one: u64, many: [u64]),
    outputs(single: u64, several: [u64]),
)]
impl Erratic {
    #[initial]
    fn first(&self) -> ErraticPhase {
        if self.fuel == 0 {
            Spent
        } else {
            [Idle, Plain, Stubborn, Deaf, Rival, Shy, Picky][self.digit(0, 7) as usize]
        }
    }

    #[size(_)]
    fn ports(&self) -> usize {
        2
    }

    #[time_advance(Plain | Stubborn | Deaf | Rival | Shy | Picky)]
    fn wait(&self) -> u64 {
        self.digit(1, 4)
    }

    #[output(_)]
    fn emit(&self, single: &mut Out<u64>, several: &mut Outs<u64>) {
        single.extend((0..self.digit(2, 3)).map(|at| self.hash ^ at));
        (0..self.digit(3, 4))
            .for_each(|at| several.send(self.digit(4 + at as u32, 2) as usize, !self.hash ^ at));
    }

    #[internal(_ => _)]
    fn expire(&mut self, elapsed: Time) -> ErraticPhase {
        self.absorb("internal", elapsed, Default::default())
    }

    #[external(Idle | Plain | Rival | Shy => _)]
    fn react(&mut self, one: &[u64], many: &Bags<u64>, elapsed: Time) -> ErraticPhase {
        self.absorb("external", elapsed, bags(one, many))
    }

    #[external(Stubborn => keep | _)]
    fn consider(&mut self, one: &[u64], many: &Bags<u64>, elapsed: Time) -> Option<ErraticPhase> {
        Some(self.react(one, many, elapsed)).filter(|_| self.digit(7, 3) == 0)
    }

    #[confluent(Rival => _)]
    fn collide(&mut self, one: &[u64], many: &Bags<u64>, elapsed: Time) -> ErraticPhase {
        self.absorb("confluent", elapsed, bags(one, many))
    }

    #[confluent(Shy => _, discard)]
    fn give_way(&mut self, one: &[u64], many: &Bags<u64>, elapsed: Time) -> ErraticPhase {
        self.absorb("discard", elapsed, bags(one, many))
    }

    #[external(Picky => keep | _)]
    fn take_one(&mut self, one: &[u64], elapsed: Time, remaining: Time) -> Option<ErraticPhase> {
        Some(self.absorb("one", elapsed + 10.0 * remaining, [one.to_vec(), vec![], vec![]]))
            .filter(|_| self.digit(7, 2) == 0)
    }

    #[external(Picky => Hasty)]
    fn take_many(&mut self, many: &Bags<u64>, elapsed: Time) {
        self.absorb("many", elapsed, bags(&[], many));
    }

    #[time_advance(Hasty)]
    fn finish_in_time(&self, remaining: Time) -> Time {
        remaining
    }

    #[external(Hasty, on many)]
    fn notice(&mut self, elapsed: Time, remaining: Time) {
        self.absorb("filtered", elapsed + 10.0 * remaining, Default::default());
    }
}

/// The same model as the textbook writes it, with the time that is left as part of its state.
pub struct Formal {
    pub state: Erratic,
    pub phase: ErraticPhase,
    sigma: f64,
    /// The time that passed before input which was ignored.
    unnoticed: f64,
}

impl Formal {
    pub fn new(state: Erratic) -> Self {
        let mut formal = Self { state, phase: Idle, sigma: 0.0, unnoticed: 0.0 };
        formal.enter(formal.state.first());
        formal
    }

    fn enter(&mut self, phase: ErraticPhase) {
        self.phase = phase;
        self.sigma = if matches!(phase, Idle | Spent) { f64::INFINITY } else { self.state.wait() as f64 };
    }

    fn absorb(&mut self, kind: &'static str, elapsed: f64, input: &textbook::Bags) -> ErraticPhase {
        self.state.absorb(kind, elapsed + std::mem::take(&mut self.unnoticed), input.clone())
    }
}

impl Devs for Formal {
    fn time_advance(&self) -> f64 {
        self.sigma
    }

    fn output(&self) -> textbook::Bags {
        let (mut single, mut several) = (Out::new(), Outs::new(2));
        self.state.emit(&mut single, &mut several);
        bags(&single, &several.sent().iter().copied().collect())
    }

    fn internal(&mut self) {
        let next = self.absorb("internal", self.sigma, &Default::default());
        self.enter(next);
    }

    fn external(&mut self, elapsed: f64, input: &textbook::Bags) {
        self.sigma -= elapsed;
        let (one, many) = ([input[0].clone(), vec![], vec![]], [vec![], input[1].clone(), input[2].clone()]);
        let (has_one, has_many) = (!input[0].is_empty(), !many.concat().is_empty());
        match self.phase {
            Picky if has_one => {
                let next = self.absorb("one", elapsed + 10.0 * self.sigma, &one);
                if self.state.digit(7, 2) == 0 {
                    self.enter(next);
                }
                if has_many {
                    self.external(0.0, &many);
                }
            }
            Picky => {
                self.absorb("many", elapsed, &many);
                self.phase = Hasty;
            }
            Hasty if has_many => {
                _ = self.absorb("filtered", elapsed + 10.0 * self.sigma, &Default::default())
            }
            Deaf | Spent | Hasty => self.unnoticed += elapsed,
            _ => {
                let next = self.absorb("external", elapsed, input);
                if self.phase != Stubborn || self.state.digit(7, 3) == 0 {
                    self.enter(next);
                }
            }
        }
    }

    fn confluent(&mut self, input: &textbook::Bags) {
        if self.phase == Rival {
            let next = self.absorb("confluent", self.sigma, input);
            self.enter(next);
        } else {
            self.internal();
            self.external(0.0, input);
        }
    }

    fn discards(&self) -> bool {
        self.phase == Shy
    }

    fn discard(&mut self, input: &textbook::Bags) {
        let next = self.absorb("discard", self.sigma, input);
        self.enter(next);
    }
}
