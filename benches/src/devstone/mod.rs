//! DEVStone: deep hierarchies of trivial DEVS atomics, timed for each internal transition.
//!
//! Scaena flattens the hierarchy as the model starts, which counts as building it.

mod with_scaena;
mod with_xdevs;

pub use with_scaena::model::Kind;

use crate::{Outcome, Run, Size, Workload};

/// The input of every side.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The couplings.
    pub kind: Kind,
    /// One more than the atomics in a level's first row.
    pub width: usize,
    /// The levels, of which the innermost holds one atomic.
    pub depth: usize,
}

/// What all the atomics of a model did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    /// The atomics, without the seeder.
    pub atomics: u64,
    /// Internal transitions.
    pub internals: u64,
    /// External transitions.
    pub externals: u64,
    /// Messages received.
    pub events: u64,
}

impl From<Totals> for Outcome {
    fn from(Totals { atomics, internals, externals, events }: Totals) -> Outcome {
        Outcome { units: internals, counts: vec![atomics, externals, events], means: Vec::new() }
    }
}

impl Shape {
    /// The totals that any correct simulator gives, in closed form.
    pub fn totals(&self) -> Totals {
        let (row, levels) = (self.width as u64 - 1, self.depth as u64 - 1);
        let pairs = |n: u64| n * n.saturating_sub(1) / 2;
        let triangle = pairs(row + 1);
        let (atomics, transitions, events) = match self.kind {
            _ if levels == 0 => (1, 1, 1),
            Kind::Li => (row * levels + 1, row * levels + 1, row * levels + 1),
            Kind::Hi | Kind::Ho => (row * levels + 1, triangle * levels + 1, triangle * levels + 1),
            Kind::HoMod => {
                // The bags that reach a second input, over all levels.
                let waves = levels + row * pairs(levels);
                (
                    (row + triangle) * levels + 1,
                    1 + (triangle + row) * waves + row * row * levels,
                    1 + waves * (3 * row * row + pairs(row)) - 4 * pairs(row),
                )
            }
        };
        Totals { atomics, internals: transitions, externals: transitions, events }
    }
}

/// Running the four kinds of model.
pub fn workloads(size: Size) -> [Workload; 4] {
    each_kind(size, with_scaena::run, with_xdevs::run)
}

/// Building them, timed for each atomic.
pub fn builds(size: Size) -> [Workload; 4] {
    each_kind(size, with_scaena::build, with_xdevs::build)
}

fn each_kind(size: Size, scaena: Run<Shape>, xdevs: Run<Shape>) -> [Workload; 4] {
    [
        ("devstone_li", Kind::Li, 200),
        ("devstone_hi", Kind::Hi, 200),
        ("devstone_ho", Kind::Ho, 200),
        ("devstone_homod", Kind::HoMod, 20),
    ]
    .map(|(name, kind, full)| {
        let shape = Shape { kind, width: size.pick(full, 7), depth: size.pick(full, 5) };
        Workload::of(name, shape, scaena).rival("xdevs", xdevs).build()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn totals(kind: Kind, width: usize, depth: usize) -> [u64; 3] {
        let totals = Shape { kind, width, depth }.totals();
        [totals.atomics, totals.internals, totals.events]
    }

    #[test]
    fn the_closed_forms_give_the_known_totals() {
        assert_eq!(totals(Kind::Li, 200, 200), [39_602; 3]);
        assert_eq!(totals(Kind::Hi, 200, 200), [39_602, 3_960_101, 3_960_101]);
        assert_eq!(totals(Kind::HoMod, 20, 20), [3_972, 689_872, 4_097_389]);
        assert_eq!(totals(Kind::HoMod, 20, 1), [1; 3]);
        assert_eq!(totals(Kind::HoMod, 1, 20), [1; 3]);
    }
}
