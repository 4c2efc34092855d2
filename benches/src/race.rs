//! Runs a workload's sides in turn, and keeps each one's best time.

use std::time::{Duration, Instant};

use crate::{Outcome, Side, Stopwatch, Workload};

/// How many times to run each side.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    /// The rounds that always run.
    pub least: u32,
    /// The rounds that run if there is time.
    pub most: u32,
    /// The time after which no optional round starts.
    pub budget: Duration,
}

/// The best times of a workload's sides, in nanoseconds for each unit of work.
#[derive(Clone, Debug)]
pub struct Times {
    /// Scaena's time.
    pub scaena: f64,
    /// The rivals' times, in the workload's order.
    pub rivals: Vec<f64>,
}

/// Times every side of `workload`. The sides take turns, so a busy spell of the machine slows them all.
///
/// # Panics
/// If Scaena does no work, or a rival's results differ from Scaena's.
pub fn race(workload: &Workload, rounds: Rounds) -> Times {
    let mut best = Times { scaena: f64::INFINITY, rivals: vec![f64::INFINITY; workload.rivals.len()] };
    let run = |side: &Side, best: &mut f64| -> Outcome {
        let mut watch = Stopwatch::new(workload.clock);
        let outcome = side.run(&mut watch);
        *best = best.min(watch.elapsed().as_nanos() as f64 / outcome.units as f64);
        outcome
    };

    let start = Instant::now();
    for round in 0..rounds.most {
        if round >= rounds.least && start.elapsed() >= rounds.budget {
            break;
        }
        let ours = run(&workload.scaena, &mut best.scaena);
        assert!(ours.units > 0, "{}: scaena did no work", workload.name);
        for (rival, best) in workload.rivals.iter().zip(&mut best.rivals) {
            let theirs = run(rival, best);
            assert!(
                ours.agrees_with(&theirs, workload.tolerance),
                "{}: the sides disagree\nscaena: {ours:?}\n{}: {theirs:?}",
                workload.name,
                rival.name,
            );
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Size, workloads};

    const ONCE: Rounds = Rounds { least: 1, most: 1, budget: Duration::ZERO };

    #[test]
    fn the_sides_of_every_workload_agree() {
        for workload in workloads(Size::Small) {
            assert!(workload.rivals.iter().any(|rival| rival.has_goal), "{} has no row", workload.name);
            race(&workload, ONCE);
        }
    }

    #[test]
    #[should_panic(expected = "counting: the sides disagree")]
    fn a_rival_that_counts_differently_stops_the_race() {
        let workload = Workload::of("counting", 7, |&units, _| Outcome { units, ..Outcome::default() })
            .rival("one_more", |&units, _| Outcome { units: units + 1, ..Outcome::default() })
            .build();
        race(&workload, ONCE);
    }
}
