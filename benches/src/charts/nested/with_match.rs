//! The chart flattened by hand into one `match` on the active leaf.

use super::{Counters, Event, S, S1, S2, S11, S21, S211, Script};
use crate::{Outcome, Stopwatch};

#[derive(Clone, Copy)]
enum Leaf {
    S11,
    S211,
}

struct Machine {
    leaf: Leaf,
    counters: Counters,
}

impl Machine {
    #[inline]
    fn dispatch(&mut self, event: Event) {
        use Event::*;
        let counters = &mut self.counters;
        match (self.leaf, event) {
            (Leaf::S11, A | B) => counters.reenter(&[S1, S11]),
            (Leaf::S11, C | F | G) => {
                counters.exit(&[S11, S1]);
                counters.enter(&[S2, S21, S211]);
                self.leaf = Leaf::S211;
            }
            (Leaf::S11, D) if counters.foo => {
                counters.flip();
                counters.reenter(&[S1, S11]);
            }
            (Leaf::S11, D) => {
                counters.flip();
                counters.reenter(&[S, S1, S11]);
            }
            (Leaf::S11, E | H) => counters.reenter(&[S, S1, S11]),
            (Leaf::S11, I) => {}
            (Leaf::S211, A | B | D) => counters.reenter(&[S21, S211]),
            (Leaf::S211, C | F | G) => {
                counters.exit(&[S211, S21, S2]);
                counters.enter(&[S1, S11]);
                self.leaf = Leaf::S11;
            }
            (Leaf::S211, E | H) => {
                counters.exit(&[S211, S21, S2, S]);
                counters.enter(&[S, S1, S11]);
                self.leaf = Leaf::S11;
            }
            (Leaf::S211, I) => counters.flip(),
        }
    }
}

pub(super) fn run(script: &Script<Event>, watch: &mut Stopwatch) -> Outcome {
    let mut machine = Machine { leaf: Leaf::S211, counters: Counters::default() };
    machine.counters.enter(&[S, S2, S21, S211]);
    let events = script.play(watch, &mut machine, Machine::dispatch);
    machine.counters.outcome(events)
}
