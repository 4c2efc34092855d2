//! rebop, which simulates chemical reactions. Its mass-action rates equal one server's only while no place
//! holds two tokens. It counts no firings, so every reaction also yields one of an extra species.

use rebop::define_system;
use rebop::gillespie::{Gillespie, Rate};

use super::{Plant, fired};
use crate::{Outcome, Stopwatch};

const SEED: u64 = 1;

/// The sparse net that is built at run time.
pub(super) fn run(Plant { net, horizon }: &Plant, watch: &mut Stopwatch) -> Outcome {
    let firings = net.marking.len();
    let species: Vec<isize> = net.marking.iter().map(|&tokens| tokens as isize).chain([0]).collect();
    let mut system = Gillespie::new_with_seed(&species, true, SEED);
    for transition in &net.transitions {
        let reactants: Vec<(u32, u32)> = transition.inputs.iter().map(|&place| (place as u32, 1)).collect();
        let mut change = vec![0; species.len()];
        transition.inputs.iter().for_each(|&place| change[place] -= 1);
        transition.outputs.iter().for_each(|&place| change[place] += 1);
        change[firings] = 1;
        system.add_reaction(Rate::lma_sparse(transition.rate, reactants), change);
    }
    watch.time(|| system.advance_until(*horizon));
    fired(system.get_species(firings) as u64)
}

define_system! {
    ;
    Kanban { k1, m1, b1, o1, k2, m2, b2, o2, k3, m3, b3, o3, k4, m4, b4, o4, firings }
    enter: k1 => m1 + firings @ 1.0
    fork:  o1 + k2 + k3 => k1 + m2 + m3 + firings @ 0.4
    join:  o2 + o3 + k4 => k2 + k3 + m4 + firings @ 0.5
    leave: o4 => k4 + firings @ 0.9
    redo1: m1 => b1 + firings @ 0.36
    redo2: m2 => b2 + firings @ 0.42
    redo3: m3 => b3 + firings @ 0.39
    redo4: m4 => b4 + firings @ 0.33
    back1: b1 => m1 + firings @ 0.3
    back2: b2 => m2 + firings @ 0.3
    back3: b3 => m3 + firings @ 0.3
    back4: b4 => m4 + firings @ 0.3
    pass1: m1 => o1 + firings @ 0.84
    pass2: m2 => o2 + firings @ 0.98
    pass3: m3 => o3 + firings @ 0.91
    pass4: m4 => o4 + firings @ 0.77
}

/// One copy of the net, compiled by rebop's macro.
pub(super) fn run_macro(plant: &Plant, watch: &mut Stopwatch) -> Outcome {
    let mut system = Kanban { k1: 1, k2: 1, k3: 1, k4: 1, ..Kanban::new() };
    system.seed(SEED);
    watch.time(|| system.advance_until(plant.horizon));
    fired(system.firings as u64)
}
