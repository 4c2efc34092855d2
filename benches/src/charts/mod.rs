//! Statecharts fed a prepared list of events, timed for each event.

pub mod flat;
pub mod nested;
pub mod parallel;

use std::hint::black_box;
use std::rc::Rc;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Size, Stopwatch};

const PASSES: u64 = 4;

/// The input of every side: the events to dispatch.
#[derive(Clone, Debug)]
pub struct Script<Event> {
    events: Rc<[Event]>,
}

impl<Event: Copy> Script<Event> {
    /// Events drawn uniformly, which defeat the branch predictor.
    fn random(size: Size, choices: &[Event]) -> Self {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        Self::take(size, std::iter::repeat_with(|| choices[rng.random_range(0..choices.len())]))
    }

    /// One round of events over and over, which leaves only the cost of dispatch.
    fn cycle(size: Size, round: &[Event]) -> Self {
        Self::take(size, round.iter().copied().cycle())
    }

    fn take(size: Size, events: impl Iterator<Item = Event>) -> Self {
        Script { events: events.take(size.pick(1 << 20, 1 << 11)).collect() }
    }

    /// Dispatches the events under the stopwatch, and returns how many there were. The optimiser sees
    /// neither the machine nor the event, as when events come from outside a program.
    fn play<Machine>(
        &self,
        watch: &mut Stopwatch,
        machine: &mut Machine,
        dispatch: impl Fn(&mut Machine, Event),
    ) -> u64 {
        let events = &*self.events;
        watch.time(move || {
            for _ in 0..PASSES {
                for &event in events {
                    dispatch(black_box(&mut *machine), black_box(event));
                }
            }
        });
        PASSES * events.len() as u64
    }
}
