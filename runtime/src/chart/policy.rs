//! Choosing among a state's enabled transitions by something other than source order.

use std::marker::PhantomData;

use super::state::{State, Transition};
use super::table::{Id, NONE};
use crate::kernel::Kernel;
use crate::kernel::ext::{KernelExt, Tie};
use crate::random::RngExt;

/// Picks one of a state's enabled transitions. `#[policy(value)]` gives one to an actor or a state.
///
/// ```
/// use scaena::chart::{Candidate, Policy, State};
/// use scaena::prelude::*;
///
/// struct Heaviest;
///
/// impl<S: State> Policy<S> for Heaviest {
///     fn choose(&self, enabled: &[Candidate<S>], _: &Kernel) -> Option<usize> {
///         (0..enabled.len()).max_by(|&a, &b| enabled[a].weight().total_cmp(&enabled[b].weight()))
///     }
/// }
/// ```
pub trait Policy<S: State> {
    /// The index of the transition to take, or `None` to take none of them. There is at least one.
    fn choose(&self, enabled: &[Candidate<S>], cx: &Kernel) -> Option<usize>;

    /// Whether a steered run may take this transition in the policy's place.
    #[doc(hidden)]
    fn __may_choose(&self, _: &Candidate<S>) -> bool {
        true
    }
}

/// An enabled transition, as a [`Policy`] sees it.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<S: State> {
    transition: Transition<S>,
    weight: f64,
}

impl<S: State> Candidate<S> {
    /// The transition.
    pub fn transition(&self) -> Transition<S> {
        self.transition
    }

    /// The value of its `#[weight(...)]`, or 1.
    pub fn weight(&self) -> f64 {
        self.weight
    }
}

/// Chooses at random in proportion to weight, from the actor's own stream. Weight 0 is never chosen.
#[derive(Clone, Copy, Debug, Default)]
pub struct Random;

impl<S: State> Policy<S> for Random {
    fn choose(&self, enabled: &[Candidate<S>], cx: &Kernel) -> Option<usize> {
        if let Some(wrong) = enabled.iter().find(|one| !(one.weight >= 0.0 && one.weight.is_finite())) {
            cx.fail(format!(
                "the weight of `{}` is {}, but must be finite and 0 or more",
                wrong.transition, wrong.weight
            ));
            return None;
        }
        let total: f64 = enabled.iter().map(Candidate::weight).sum();
        let mut left = total * cx.with_rng(RngExt::random::<f64>);
        let drawn = enabled.iter().position(|one| {
            left -= one.weight;
            left < 0.0
        });
        drawn.or_else(|| enabled.iter().rposition(|one| one.weight > 0.0))
    }

    fn __may_choose(&self, candidate: &Candidate<S>) -> bool {
        candidate.weight != 0.0
    }
}

/// Collects up to `N` enabled transitions of one state.
pub struct Enabled<S: State, const N: usize> {
    candidates: [Candidate<S>; N],
    len: usize,
}

impl<S: State, const N: usize> Default for Enabled<S, N> {
    fn default() -> Self {
        Self { candidates: [Candidate { transition: Transition(NONE, PhantomData), weight: 0.0 }; N], len: 0 }
    }
}

impl<S: State, const N: usize> Enabled<S, N> {
    /// Notes that an edge is enabled.
    pub fn add(&mut self, edge: Id, weight: impl Into<f64>) {
        self.candidates[self.len] =
            Candidate { transition: Transition(edge, PhantomData), weight: weight.into() };
        self.len += 1;
    }

    /// The edge that the policy picks.
    pub fn decide(&self, policy: &impl Policy<S>, cx: &Kernel) -> Option<Id> {
        let enabled = Some(&self.candidates[..self.len]).filter(|enabled| !enabled.is_empty())?;
        let mut possible = (0..enabled.len()).filter(|&index| policy.__may_choose(&enabled[index]));
        let steered = cx.decide(Tie::Policy, possible.clone().count()).and_then(|place| possible.nth(place));
        let index = steered.or_else(|| policy.choose(enabled, cx))?;
        if index >= enabled.len() {
            cx.fail(format!("the policy chose the index {index} among {} transitions", enabled.len()));
        }
        enabled.get(index).map(|chosen| chosen.transition.0)
    }
}
