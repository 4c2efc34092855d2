//! The method of Gauss and Seidel, for chains that are too wide for elimination.
//!
//! A small change from sweep to sweep does not show that the answer is near, since probability may move very slowly
//! between parts of the chain. So two unlike starts are swept side by side, until they agree in every state.

use super::elimination::Elimination;
use super::matrix::Matrix;
use crate::collections::components;

/// The most by which the two may differ in a state, as a share of its value.
const TOLERANCE: f64 = 1e-9;
/// Values below this have too few digits to compare.
const TINY: f64 = 1e-280;
const SWEEPS_IN_A_ROUND: usize = 16;
/// A rate is slow if it is below this share of its state's exit.
const SLOW: f64 = 0.005;
const MOST_GROUPS: usize = 2000;

type Pair = [f64; 2];

/// The probabilities of a closed chain, or `None` if so many sweeps do not find them.
pub(super) fn stationary(matrix: &Matrix, sweeps: usize) -> Option<Vec<f64>> {
    let groups = Groups::of(matrix);
    let mut values: Vec<_> = (1..=matrix.states()).map(|count| [1.0, 1.0 / (count as f64).powi(2)]).collect();
    let mut inflow = backward_flows(matrix, &values);
    for _ in 0..sweeps.div_ceil(SWEEPS_IN_A_ROUND) {
        // Flow could go round a cycle for ever, in step with the sweeps. Holding some back breaks the step.
        let held = inflow.clone();
        sweep(matrix, &mut inflow, |_, _| {});
        inflow
            .as_flattened_mut()
            .iter_mut()
            .zip(held.as_flattened())
            .for_each(|(flow, held)| *flow = (*flow + held) / 2.0);
        (2..SWEEPS_IN_A_ROUND).for_each(|_| sweep(matrix, &mut inflow, |_, _| {}));
        sweep(matrix, &mut inflow, |state, value| values[state] = value);
        let sums = values.iter().fold([0.0; 2], |[a, b], value| [a + value[0], b + value[1]]);
        values.iter_mut().for_each(|value| *value = [value[0] / sums[0], value[1] / sums[1]]);
        if values.iter().all(|&[a, b]| (a - b).abs() <= TOLERANCE * a + TINY) {
            return Some(values.into_iter().map(|[a, b]| a.midpoint(b)).collect());
        }
        if let Some(groups) = &groups {
            (0..2).for_each(|start| groups.balance(matrix, &mut values, start));
            inflow = backward_flows(matrix, &values);
        }
    }
    None
}

/// What each state gets from later ones, which is what one sweep leaves for the next.
fn backward_flows(matrix: &Matrix, values: &[Pair]) -> Vec<Pair> {
    let mut inflow = vec![[0.0; 2]; values.len()];
    for (state, &value) in values.iter().enumerate() {
        matrix
            .row(state)
            .filter(|it| it.0 < state)
            .for_each(|(target, rate)| add(&mut inflow[target], value, rate));
    }
    inflow
}

#[inline]
fn add(sum: &mut Pair, value: Pair, rate: f64) {
    *sum = [sum[0] + value[0] * rate, sum[1] + value[1] * rate];
}

/// Each state in turn passes on all that has flowed into it.
#[inline]
fn sweep(matrix: &Matrix, inflow: &mut [Pair], mut note: impl FnMut(usize, Pair)) {
    for (state, exit) in matrix.exits.iter().enumerate() {
        let ([a, b], time) = (std::mem::take(&mut inflow[state]), 1.0 / exit);
        let value = [a * time, b * time];
        note(state, value);
        matrix.row(state).for_each(|(target, rate)| add(&mut inflow[target], value, rate));
    }
}

/// Sets of states that only slow rates join. Sweeps settle each within itself, and elimination weighs them against
/// each other, as Koury, McAllister and Stewart do.
struct Groups {
    of_state: Vec<u32>,
    count: usize,
}

impl Groups {
    fn of(matrix: &Matrix) -> Option<Self> {
        let states = || 0..matrix.states();
        let is_fast = |state: usize, rate: f64| rate >= SLOW * matrix.exits[state];
        if states().all(|state| matrix.row(state).all(|(_, rate)| is_fast(state, rate))) {
            return None;
        }
        let fast = |state| {
            matrix.row(state).filter(move |&(_, rate)| is_fast(state, rate)).map(|(target, _)| target)
        };
        let (component, components) = components(matrix.states(), fast);
        // A component joins the group of one that a fast rate leads to, and that one has a lower number.
        let mut groups: Vec<_> = (0..components as u32).collect();
        for state in states() {
            let group = &mut groups[component[state] as usize];
            *group = fast(state).map(|target| component[target]).fold(*group, u32::min);
        }
        let mut count = 0;
        for at in 0..components {
            let is_new = groups[at] as usize == at;
            groups[at] = if is_new { count as u32 } else { groups[groups[at] as usize] };
            count += usize::from(is_new);
        }
        (2..=MOST_GROUPS)
            .contains(&count)
            .then(|| Self { of_state: component.into_iter().map(|it| groups[it as usize]).collect(), count })
    }

    /// Scales each group's values so that the flows between the groups balance.
    fn balance(&self, matrix: &Matrix, values: &mut [Pair], start: usize) {
        let mut flows = vec![vec![0.0; self.count]; self.count];
        for (state, &group) in self.of_state.iter().enumerate() {
            let row = &mut flows[group as usize];
            matrix.row(state).for_each(|(target, rate)| {
                row[self.of_state[target] as usize] += values[state][start] * rate
            });
        }
        let mut between = Matrix::with_capacity(self.count, 0);
        for (group, row) in flows.into_iter().enumerate() {
            between.push_row(
                row.into_iter().enumerate().filter(|&(target, flow)| target != group && flow > 0.0),
            );
        }
        let factors =
            Elimination::new(&between, self.count, (f64::INFINITY, usize::MAX)).map(|it| it.stationary());
        // A flow that has underflowed leaves a group without a factor.
        if let Some(factors) = factors.filter(|factors| factors.iter().all(|factor| factor.is_normal())) {
            values
                .iter_mut()
                .zip(&self.of_state)
                .for_each(|(value, &group)| value[start] *= factors[group as usize]);
        }
    }
}
