//! Distributions and the generator that feeds them.
//!
//! Any [`Distribution`] of `rand` or `rand_distr` works in a model. The common ones are re-exported here,
//! and both crates whole, so that a model needs no dependency of its own on them.

mod adjust;
mod arrivals;
mod dist;
mod distributions;

pub use adjust::{Adjust, Adjusted};
pub use arrivals::PoissonArrivals;
pub use dist::Dist;
pub use distributions::{Constant, Empirical, Erlang, HyperExp, Interpolated, InvalidDistribution};
pub use rand::distr::{Bernoulli, Distribution, Uniform};
pub use rand::{self, RngExt};
pub use rand_distr::{self, Exp, Gamma, LogNormal, Normal, Poisson, Triangular, Weibull};

use rand::SeedableRng;

/// The random generator. It is a named algorithm, so a seed gives the same draws in every release.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// Names one stream of random numbers, and gives the names of the streams derived from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Seed(u64);

impl Seed {
    pub(crate) fn new(seed: u64, replication: u64) -> Self {
        Self::default().child(seed).child(replication)
    }

    /// Two rounds of SplitMix64's finaliser keep (a, b) and (b, a) apart.
    #[inline]
    pub(crate) fn child(self, label: u64) -> Self {
        Self(mix(mix(self.0).wrapping_add(label)))
    }

    pub(crate) fn mark(self) -> u64 {
        self.0
    }

    pub(crate) fn generator(self) -> Generator {
        Generator::seed_from_u64(self.0)
    }
}

#[inline]
fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}
