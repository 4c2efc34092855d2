//! A radio with three regions of three states, and a counter on each transition. One event in 16 switches it off,
//! and one is heard by two regions.

mod with_match;
mod with_scaena;

use super::Script;
use crate::{Outcome, Size, Workload};

/// A button of the radio.
#[derive(Clone, Copy, Debug)]
enum Event {
    On,
    Off,
    Band,
    Louder,
    Softer,
    Light,
    /// Silences the radio and darkens its display.
    Night,
}

const EVENTS: [Event; 16] = {
    use Event::*;
    [Off, On, On, On, Night, Band, Band, Band, Louder, Louder, Louder, Softer, Softer, Light, Light, Light]
};

/// The radio under random events.
pub fn workload(size: Size) -> Workload {
    Workload::of("chart_parallel", Script::random(size, &EVENTS), with_scaena::run)
        .rival("match", with_match::run)
        .build()
}

/// How often each transition was taken.
#[derive(Default)]
struct Counters {
    taken: [u64; 16],
}

impl Counters {
    fn outcome(&self, events: u64) -> Outcome {
        Outcome { units: events, counts: self.taken.to_vec(), means: Vec::new() }
    }
}
