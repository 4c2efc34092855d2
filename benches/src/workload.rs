//! What a workload is: Scaena's side, its rivals' sides, and the results they must share.

use crate::{Clock, Stopwatch};

/// How much work a workload does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Enough to time.
    Full,
    /// Just enough to check that the sides agree, even in a debug build.
    Small,
}

impl Size {
    pub(crate) fn pick<T>(self, full: T, small: T) -> T {
        match self {
            Size::Full => full,
            Size::Small => small,
        }
    }
}

/// What one run computed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    /// The events, customers or firings that the time is divided by.
    pub units: u64,
    /// Whatever else was counted.
    pub counts: Vec<u64>,
    /// Averages, which two sides may round differently.
    pub means: Vec<f64>,
}

impl Outcome {
    /// Whether every figure is within the fraction `tolerance` of the other's.
    pub fn agrees_with(&self, other: &Outcome, tolerance: f64) -> bool {
        const ROUNDING: f64 = 1e-6;
        let near = |a: f64, b: f64, tolerance: f64| (a - b).abs() <= tolerance * a.abs().max(b.abs());
        let same_count = |a: u64, b: u64| near(a as f64, b as f64, tolerance);
        same_count(self.units, other.units)
            && self.counts.len() == other.counts.len()
            && self.means.len() == other.means.len()
            && self.counts.iter().zip(&other.counts).all(|(&a, &b)| same_count(a, b))
            && self.means.iter().zip(&other.means).all(|(&a, &b)| near(a, b, tolerance.max(ROUNDING)))
    }
}

/// Builds a model, runs it under the stopwatch, and reads its results.
pub type Run<Input> = fn(&Input, &mut Stopwatch) -> Outcome;

/// One library's way to do a workload.
pub struct Side {
    /// The library or the method.
    pub name: &'static str,
    /// Whether Scaena has a speed goal against this side.
    pub has_goal: bool,
    run: Box<dyn Fn(&mut Stopwatch) -> Outcome>,
}

impl Side {
    fn new<Input: 'static>(name: &'static str, input: Input, run: Run<Input>) -> Side {
        Side { name, has_goal: false, run: Box::new(move |watch| run(&input, watch)) }
    }

    /// Does the workload once, adding the time of its run to `watch`.
    pub fn run(&self, watch: &mut Stopwatch) -> Outcome {
        (self.run)(watch)
    }
}

/// One task, done by Scaena and by its rivals.
pub struct Workload {
    /// The name in the scoreboard.
    pub name: &'static str,
    /// The clock that times it.
    pub clock: Clock,
    /// How far the sides' results may differ, as a fraction: zero when they share their random draws.
    pub tolerance: f64,
    /// Scaena's side.
    pub scaena: Side,
    /// The other sides.
    pub rivals: Vec<Side>,
}

impl Workload {
    /// Starts a workload whose sides are all given `input`.
    pub fn of<Input: Clone + 'static>(
        name: &'static str,
        input: Input,
        scaena: Run<Input>,
    ) -> Builder<Input> {
        let scaena = Side::new("scaena", input.clone(), scaena);
        let workload = Workload { name, clock: Clock::Cpu, tolerance: 0.0, scaena, rivals: Vec::new() };
        Builder { workload, input }
    }
}

/// A [`Workload`] that is being given its rivals.
pub struct Builder<Input> {
    workload: Workload,
    input: Input,
}

impl<Input: Clone + 'static> Builder<Input> {
    /// Adds a rival that has a row in the scoreboard.
    pub fn rival(mut self, name: &'static str, run: Run<Input>) -> Self {
        self.workload.rivals.push(Side { has_goal: true, ..Side::new(name, self.input.clone(), run) });
        self
    }

    /// Adds a side that is measured for comparison only.
    pub fn extra(mut self, name: &'static str, run: Run<Input>) -> Self {
        self.workload.rivals.push(Side::new(name, self.input.clone(), run));
        self
    }

    /// Lets results differ by a fraction, for sides that cannot share their random draws.
    pub fn tolerance(mut self, fraction: f64) -> Self {
        self.workload.tolerance = fraction;
        self
    }

    /// Times by the wall clock, for sides that use several threads.
    pub fn wall_time(mut self) -> Self {
        self.workload.clock = Clock::Wall;
        self
    }

    /// The finished workload.
    pub fn build(self) -> Workload {
        self.workload
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(units: u64, count: u64, mean: f64) -> Outcome {
        Outcome { units, counts: vec![count], means: vec![mean] }
    }

    #[test]
    fn without_tolerance_only_rounding_is_forgiven() {
        let base = outcome(10_000_000, 5, 2.0);
        assert!(base.agrees_with(&outcome(10_000_000, 5, 2.0 + 1e-9), 0.0));
        assert!(!base.agrees_with(&outcome(10_000_001, 5, 2.0), 0.0));
        assert!(!base.agrees_with(&outcome(10_000_000, 6, 2.0), 0.0));
        assert!(!base.agrees_with(&outcome(10_000_000, 5, 2.001), 0.0));
        assert!(!base.agrees_with(&outcome(10_000_000, 5, f64::NAN), 0.0));
        assert!(!base.agrees_with(&Outcome { counts: Vec::new(), ..base.clone() }, 0.0));
    }

    #[test]
    fn tolerance_is_a_fraction() {
        assert!(outcome(100, 200, 1.0).agrees_with(&outcome(101, 202, 1.01), 0.02));
        assert!(!outcome(100, 200, 1.0).agrees_with(&outcome(103, 200, 1.0), 0.02));
    }
}
