//! The Kanban stochastic Petri net: its simulation, timed for each firing, and the search of its markings,
//! timed for each marking.

mod net;
mod with_hash_set;
mod with_rebop;
mod with_scaena;

pub use net::{Net, Transition};
pub use with_scaena::net as scaena_net;

use crate::{Outcome, Size, Workload};

/// The input of a simulation. Every delay is exponential, and every transition has one server.
#[derive(Clone, Debug)]
pub struct Plant {
    /// The net.
    pub net: Net,
    /// The time at which the run ends.
    pub horizon: f64,
}

/// Simulations of one net and of a hundred disjoint copies, with one card in each cell.
pub fn simulations(size: Size) -> [Workload; 2] {
    // The sides draw in different orders, so their firings agree only statistically.
    let tolerance = size.pick(0.02, 0.1);
    let one = Plant { net: Net::kanban(1, 1), horizon: size.pick(1e6, 1e4) };
    let hundred = Plant { net: Net::kanban(1, 100), horizon: size.pick(1e3, 30.0) };
    [
        Workload::of("kanban_1", one, with_scaena::run)
            .rival("rebop", with_rebop::run)
            .extra("rebop_macro", with_rebop::run_macro)
            .tolerance(tolerance)
            .build(),
        Workload::of("kanban_100", hundred, with_scaena::run)
            .rival("rebop", with_rebop::run)
            .tolerance(tolerance)
            .build(),
    ]
}

/// The search of all reachable markings, with four cards in each cell.
pub fn markings(size: Size) -> Workload {
    let net = Net::kanban(size.pick(4, 2), 1);
    Workload::of("kanban_markings", net, with_scaena::markings).rival("hash_set", with_hash_set::run).build()
}

/// The outcome of a simulation.
fn fired(firings: u64) -> Outcome {
    Outcome { units: firings, ..Outcome::default() }
}

/// The outcome of a search: the nodes and edges of the reachability graph.
fn reached(markings: u64, edges: u64) -> Outcome {
    Outcome { units: markings, counts: vec![edges], means: Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock, Run, Stopwatch};

    #[test]
    fn the_search_finds_the_published_graphs() {
        let search = |cards| with_hash_set::run(&Net::kanban(cards, 1), &mut Stopwatch::new(Clock::Cpu));
        assert_eq!(search(1), reached(160, 616));
        assert_eq!(search(2), reached(4_600, 28_120));
    }

    #[test]
    fn each_copy_fires_at_the_known_rate() {
        let cases: [(Run<Plant>, usize); 5] = [
            (with_scaena::run, 1),
            (with_scaena::run, 3),
            (with_rebop::run, 1),
            (with_rebop::run, 3),
            (with_rebop::run_macro, 1),
        ];
        for (run, copies) in cases {
            let plant = Plant { net: Net::kanban(1, copies), horizon: 5e4 / copies as f64 };
            let rate = run(&plant, &mut Stopwatch::new(Clock::Cpu)).units as f64 / 5e4;
            assert!((rate - 1.058).abs() < 0.02, "{copies} copies fire at {rate} each");
        }
    }
}
