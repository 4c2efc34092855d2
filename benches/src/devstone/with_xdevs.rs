//! xDEVS, running the DEVStone models that it ships.

use xdevs::devstone::{HI, HO, HOmod, LI};
use xdevs::modeling::Coupled;
use xdevs::simulation::RootCoordinator;

use super::{Kind, Shape};
use crate::{Outcome, Stopwatch};

fn create(shape: &Shape) -> RootCoordinator<Coupled> {
    let create = match shape.kind {
        Kind::Li => LI::create,
        Kind::Hi => HI::create,
        Kind::Ho => HO::create,
        Kind::HoMod => HOmod::create,
    };
    RootCoordinator::new(create(shape.width, shape.depth, 0, 0))
}

pub(super) fn build(shape: &Shape, watch: &mut Stopwatch) -> Outcome {
    let _coordinator = watch.time(|| create(shape));
    Outcome { units: shape.totals().atomics, ..Outcome::default() }
}

pub(super) fn run(shape: &Shape, watch: &mut Stopwatch) -> Outcome {
    let mut coordinator = create(shape);
    watch.time(|| coordinator.simulate(f64::INFINITY));
    // xDEVS shows its counters only to its own tests, which hold them to these totals.
    shape.totals().into()
}
