//! Samek's test chart, QHsmTst, with a counter on each entry and exit.
//!
//! The states nest as `s { s1 { s11 } s2 { s21 { s211 } } }`. The chart starts in `s211`, and `s` defaults
//! to `s11`. Transitions are external, as in SCXML, and a guard that passes flips `foo`.
//!
//! | State | Transitions |
//! |---|---|
//! | `s` | E to `s11`; I if `foo`, internal |
//! | `s1` | A to `s1`; B to `s11`; C to `s2`; D if not `foo` to `s`; F to `s211`; I, internal |
//! | `s11` | D if `foo` to `s1`; G to `s211`; H to `s` |
//! | `s2` | C to `s1`; F to `s11`; I if not `foo`, internal |
//! | `s21` | A to `s21`; B to `s211`; G to `s1` |
//! | `s211` | D to `s21`; H to `s` |

mod with_match;
mod with_scaena;
mod with_statig;

use super::Script;
use crate::{Outcome, Size, Workload};

/// The chart's nine signals.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the letters mean nothing")]
pub enum Event {
    A,
    B,
    C,
    D,
    E,
    F,
    G,
    H,
    I,
}

const EVENTS: [Event; 9] = {
    use Event::*;
    [A, B, C, D, E, F, G, H, I]
};

const CYCLE: [Event; 11] = {
    use Event::*;
    [G, I, A, D, D, C, E, E, G, I, I]
};

/// The chart under random events and under a cycle.
pub fn workloads(size: Size) -> [Workload; 2] {
    let (random, cycle) = (Script::random(size, &EVENTS), Script::cycle(size, &CYCLE));
    [("chart_nested_random", random), ("chart_nested_cycle", cycle)].map(|(name, script)| {
        Workload::of(name, script, with_scaena::run)
            .rival("statig", with_statig::run)
            .extra("match", with_match::run)
            .build()
    })
}

// Each state's index in the counters.
const S: usize = 0;
const S1: usize = 1;
const S11: usize = 2;
const S2: usize = 3;
const S21: usize = 4;
const S211: usize = 5;

/// The chart's data.
#[derive(Default)]
struct Counters {
    entries: [u64; 6],
    exits: [u64; 6],
    foo: bool,
}

impl Counters {
    #[inline]
    fn enter(&mut self, states: &[usize]) {
        states.iter().for_each(|&state| self.entries[state] += 1);
    }

    #[inline]
    fn exit(&mut self, states: &[usize]) {
        states.iter().for_each(|&state| self.exits[state] += 1);
    }

    #[inline]
    fn reenter(&mut self, states: &[usize]) {
        self.exit(states);
        self.enter(states);
    }

    #[inline]
    fn flip(&mut self) {
        self.foo = !self.foo;
    }

    fn outcome(&self, events: u64) -> Outcome {
        let counts = [&self.entries[..], &self.exits, &[self.foo.into()]].concat();
        Outcome { units: events, counts, means: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock, Stopwatch};

    #[test]
    fn both_rivals_enter_and_exit_alike() {
        let watch = &mut Stopwatch::new(Clock::Cpu);
        for script in [Script::random(Size::Small, &EVENTS), Script::cycle(Size::Small, &CYCLE)] {
            assert_eq!(with_match::run(&script, watch), with_statig::run(&script, watch));
        }
    }
}
