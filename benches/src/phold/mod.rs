//! PHOLD: a fixed number of events hop between the nodes of a torus, timed for each hop.
//!
//! Every side uses the same `Node`, with its own generator, so every node's count is equal across sides.

mod with_scaena;
mod with_simcore;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{Outcome, Size, Workload};

const SIDE: usize = 32;
const NODES: usize = SIDE * SIDE;
/// The untimed start of a run, in which the agenda grows to its size and spreads out.
const WARM_UP: f64 = 2.0;

/// The input of every side.
#[derive(Clone, Copy, Debug)]
struct Torus {
    /// The events in flight.
    pending: usize,
    /// About how many hops to time.
    hops: f64,
}

impl Torus {
    /// The mean delay is 1, so each event in flight hops about once in a unit of time.
    fn horizon(&self) -> f64 {
        WARM_UP + self.hops / self.pending as f64
    }

    /// The events that start at a node when they are dealt round-robin.
    fn share(&self, node: usize) -> usize {
        self.pending / NODES + usize::from(node < self.pending % NODES)
    }
}

/// PHOLD with a thousand, a hundred thousand and a million events in flight.
pub fn workloads(size: Size) -> [Workload; 3] {
    [("phold_1e3", 1_000), ("phold_1e5", 100_000), ("phold_1e6", 1_000_000)].map(|(name, pending)| {
        let torus = size.pick(Torus { pending, hops: 1e6 }, Torus { pending: pending / 200, hops: 5e3 });
        Workload::of(name, torus, with_scaena::run).rival("simcore", with_simcore::run).build()
    })
}

/// A node's state, given a library's type of address.
struct Node<Address> {
    neighbours: [Address; 4],
    rng: Xoshiro256PlusPlus,
    hops: u64,
}

impl<Address: Copy> Node<Address> {
    fn new(index: usize, address_of: impl Fn(usize) -> Address) -> Self {
        let (row, column) = (index / SIDE, index % SIDE);
        let neighbours = [(1, 0), (SIDE - 1, 0), (0, 1), (0, SIDE - 1)]
            .map(|(down, right)| address_of((row + down) % SIDE * SIDE + (column + right) % SIDE));
        Node { neighbours, rng: Xoshiro256PlusPlus::seed_from_u64(index as u64), hops: 0 }
    }

    #[inline]
    fn delay(&mut self) -> f64 {
        0.1 + 0.9 * self.rng.sample::<f64, _>(Exp1)
    }

    /// Counts an event, and says after what delay and to whom it goes on.
    #[inline]
    fn hop(&mut self) -> (f64, Address) {
        self.hops += 1;
        (self.delay(), self.neighbours[self.rng.random::<u32>() as usize % 4])
    }
}

/// The outcome, from each node's count after the warm-up and at the end.
fn hops_between(warm: &[u64], end: Vec<u64>) -> Outcome {
    let units = end.iter().sum::<u64>() - warm.iter().sum::<u64>();
    Outcome { units, counts: end, means: Vec::new() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock, Stopwatch};

    #[test]
    fn neighbours_wrap_around() {
        assert_eq!(Node::new(0, |index| index).neighbours, [32, 992, 1, 31]);
        assert_eq!(Node::new(1023, |index| index).neighbours, [31, 991, 992, 1022]);
    }

    #[test]
    fn the_timed_part_has_the_hops_asked_for() {
        let torus = Torus { pending: 3_000, hops: 3e4 };
        assert_eq!((0..NODES).map(|node| torus.share(node)).sum::<usize>(), torus.pending);
        let outcome = with_simcore::run(&torus, &mut Stopwatch::new(Clock::Cpu));
        assert!((outcome.units as f64 / torus.hops - 1.0).abs() < 0.02, "{}", outcome.units);
    }
}
