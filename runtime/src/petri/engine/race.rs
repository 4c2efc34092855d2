//! Exponential transitions with one server and no guard, which need no clocks of their own.
//!
//! The first of them fires after an exponential delay at the sum of their rates, and each wins by its share of
//! that sum. Since they have no memory, the race is drawn anew whenever that sum's terms change.

use std::hint::select_unpredictable;

use crate::Time;
use crate::kernel::Kernel;
use crate::random::RngExt;
use crate::random::rand_distr::Exp1;

/// Rates are added as whole parts of the sum of them all, so that nothing drifts.
const WHOLE: f64 = (1u64 << 62) as f64;
/// Rounding changes a rate of so many parts by less than a billionth. A slower transition keeps a clock.
const FEWEST_PARTS: u64 = 1 << 30;
const FAN_OUT: usize = 8;

#[derive(Default)]
pub(super) struct Race {
    /// A tree of sums, with a leaf for each transition. Node `slot + 1` holds the terms of a slot.
    nodes: Vec<[u64; FAN_OUT]>,
    first_leaf: usize,
    /// How many of the first node's terms are in use.
    root_terms: usize,
    total: u64,
    /// The parts in a rate of 1.
    scale: f64,
    /// When it ends, and the winner.
    finish: Option<(Time, u32)>,
    is_drawn: bool,
}

pub(super) struct Rates<'a> {
    sums: &'a mut [u64],
    first_leaf: usize,
    total: &'a mut u64,
}

impl Rates<'_> {
    /// Returns the change, in two's complement.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set(&mut self, transition: u32, parts: u64) -> u64 {
        let mut slot = self.first_leaf + transition as usize;
        let change = parts.wrapping_sub(std::mem::replace(&mut self.sums[slot], parts));
        while slot >= FAN_OUT {
            slot = slot / FAN_OUT - 1;
            self.sums[slot] = self.sums[slot].wrapping_add(change);
        }
        *self.total = self.total.wrapping_add(change);
        change
    }
}

impl Race {
    /// A race with nothing in it yet, for rates that add up to no more than `sum`.
    pub(super) fn new(transitions: usize, sum: f64) -> Self {
        let (mut first_leaf, mut leaves) = (0, FAN_OUT);
        while leaves < transitions {
            (first_leaf, leaves) = (first_leaf + leaves, leaves * FAN_OUT);
        }
        let nodes = vec![[0; FAN_OUT]; (first_leaf + transitions).div_ceil(FAN_OUT)];
        let root_terms = transitions.div_ceil(leaves / FAN_OUT).max(1);
        Self { nodes, first_leaf, root_terms, scale: WHOLE / sum, ..Self::default() }
    }

    /// A rate in parts; 0 if it cannot take part.
    pub(super) fn parts(&self, rate: f64) -> u64 {
        let parts = (rate * self.scale) as u64;
        if self.scale.is_finite() && parts >= FEWEST_PARTS { parts } else { 0 }
    }

    /// Sets a transition's rate, which is 0 while it is disabled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set(&mut self, transition: u32, parts: u64) {
        let change = self.rates().set(transition, parts);
        self.is_drawn &= change == 0;
    }

    /// For changing the rates between the end of one race and the draw of the next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn rates(&mut self) -> Rates<'_> {
        Rates { sums: self.nodes.as_flattened_mut(), first_leaf: self.first_leaf, total: &mut self.total }
    }

    /// The winner, if the race ends now.
    #[inline]
    pub(super) fn take_winner(&mut self, now: Time) -> Option<u32> {
        let (_, winner) = self.finish.take_if(|finish| finish.0 <= now)?;
        self.is_drawn = false;
        Some(winner)
    }

    /// When the race ends, which is after `now`; infinity if nothing is in it.
    #[inline]
    pub(super) fn end(&mut self, now: Time, kernel: &Kernel) -> Time {
        if !std::mem::replace(&mut self.is_drawn, true) {
            self.finish = (self.total > 0).then(|| self.draw(now, kernel));
        }
        self.finish.map_or(f64::INFINITY, |finish| finish.0)
    }

    #[inline]
    fn draw(&self, now: Time, kernel: &Kernel) -> (Time, u32) {
        let (bits, delay): (u64, f64) = kernel.with_rng(|rng| (rng.random(), rng.sample(Exp1)));
        let time = now + delay * (self.scale / self.total as i64 as f64);
        let point = ((u128::from(bits) * u128::from(self.total)) >> 64) as u64;
        let (mut point, mut node) = descend(&self.nodes[0][..self.root_terms], point, 0);
        while node <= self.first_leaf {
            (point, node) = descend(&self.nodes[node], point, node);
        }
        (if time > now { time } else { now.next_up() }, (node - 1 - self.first_leaf) as u32)
    }
}

/// The node below the term of `node` in which a point lies, and the point within that term.
#[cfg_attr(not(debug_assertions), inline(always))]
fn descend(terms: &[u64], point: u64, node: usize) -> (u64, usize) {
    let (mut slot, mut sum, mut passed) = (node * FAN_OUT, 0, 0);
    // No branch depends on the draw, since the processor could not foresee it.
    for term in &terms[..terms.len() - 1] {
        sum += term;
        slot += usize::from(sum <= point);
        passed = select_unpredictable(sum <= point, sum, passed);
    }
    (point - passed, slot + 1)
}
