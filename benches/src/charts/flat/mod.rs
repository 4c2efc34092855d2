//! A CD player: six states, no hierarchy, and a counter on each of its thirteen transitions.

mod with_match;
mod with_scaena;
mod with_statig;

use super::Script;
use crate::{Outcome, Size, Workload};

/// A button or a signal of the drive.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// Opens or closes the tray.
    Eject,
    /// There is a disc.
    Detected,
    /// The disc has been read.
    Ready,
    /// Starts or resumes playing.
    Play,
    /// Pauses.
    Pause,
    /// Stops.
    Stop,
}

const EVENTS: [Event; 6] = {
    use Event::*;
    [Eject, Detected, Ready, Play, Pause, Stop]
};

const CYCLE: [Event; 8] = {
    use Event::*;
    [Detected, Ready, Play, Pause, Play, Stop, Eject, Eject]
};

/// The player under random events and under a cycle.
pub fn workloads(size: Size) -> [Workload; 2] {
    [("chart_flat_random", Script::random(size, &EVENTS)), ("chart_flat_cycle", Script::cycle(size, &CYCLE))]
        .map(|(name, script)| {
            Workload::of(name, script, with_scaena::run)
                .rival("match", with_match::run)
                .extra("statig", with_statig::run)
                .build()
        })
}

/// How often each transition was taken.
#[derive(Default)]
struct Counters {
    taken: [u64; 13],
}

impl Counters {
    fn outcome(&self, events: u64) -> Outcome {
        Outcome { units: events, counts: self.taken.to_vec(), means: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock, Stopwatch};

    #[test]
    fn every_event_of_the_cycle_takes_a_transition() {
        let outcome = with_match::run(&Script::cycle(Size::Small, &CYCLE), &mut Stopwatch::new(Clock::Cpu));
        assert_eq!(outcome.counts.iter().sum::<u64>(), outcome.units);
    }

    #[test]
    fn random_events_take_every_transition_alike_in_both_rivals() {
        let (script, watch) = (Script::random(Size::Small, &EVENTS), &mut Stopwatch::new(Clock::Cpu));
        let outcome = with_match::run(&script, watch);
        assert!(!outcome.counts.contains(&0), "{outcome:?}");
        assert_eq!(outcome, with_statig::run(&script, watch));
    }
}
