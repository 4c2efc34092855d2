//! The strongly connected parts of a chain, which are solved one after another.

use std::borrow::Cow;

use super::matrix::Matrix;
use crate::collections::components;

pub(super) struct Blocks<'a> {
    matrix: &'a Matrix,
    component: Vec<u32>,
    /// The states, by block. No rate leads to an earlier block.
    states: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    all: &'a Blocks<'a>,
    /// In rising order.
    states: &'a [u32],
}

impl<'a> Blocks<'a> {
    pub(super) fn new(matrix: &'a Matrix, is_included: impl Fn(usize) -> bool) -> Self {
        let targets = |state| {
            if is_included(state) { matrix.targets(state) } else { &[] }.iter().map(|&it| it as usize)
        };
        let (component, _) = components(matrix.states(), targets);
        let mut states: Vec<_> =
            (0..matrix.states() as u32).filter(|&state| is_included(state as usize)).collect();
        states.sort_by_key(|&state| std::cmp::Reverse(component[state as usize]));
        Self { matrix, component, states }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Block<'_>> {
        let blocks = self.states.chunk_by(|&a, &b| self.component[a as usize] == self.component[b as usize]);
        blocks.map(|states| Block { all: self, states })
    }
}

impl<'a> Block<'a> {
    pub(super) fn states(self) -> impl ExactSizeIterator<Item = usize> {
        self.states.iter().map(|&state| state as usize)
    }

    pub(super) fn first(self) -> usize {
        self.states[0] as usize
    }

    fn has(self, state: usize) -> bool {
        self.all.component[state] == self.all.component[self.first()]
    }

    pub(super) fn is_closed(self) -> bool {
        self.states().all(|state| self.all.matrix.row(state).all(|(target, _)| self.has(target)))
    }

    /// Its own rates, with its states numbered from 0. The next number stands for all that is outside.
    pub(super) fn matrix(self) -> Cow<'a, Matrix> {
        let whole = self.all.matrix;
        if self.states.len() == whole.states() {
            return Cow::Borrowed(whole);
        }
        let entries = self.states().map(|state| whole.targets(state).len()).sum();
        let mut matrix = Matrix::with_capacity(self.states.len() + 1, entries);
        let number = |target: usize| self.states.binary_search(&(target as u32)).unwrap_or(self.states.len());
        self.states()
            .for_each(|state| matrix.push_row(whole.row(state).map(|(target, rate)| (number(target), rate))));
        Cow::Owned(matrix)
    }

    /// Moves what has flowed into the block on to later ones, given the value of each of its states.
    pub(super) fn pass_on(self, values: &[f64], inflow: &mut [f64]) {
        for (state, value) in self.states().zip(values) {
            inflow[state] = 0.0;
            for (target, rate) in self.all.matrix.row(state).filter(|&(target, _)| !self.has(target)) {
                // What can be reached must not seem out of reach by underflow.
                inflow[target] += (value * rate).max(f64::MIN_POSITIVE);
            }
        }
    }
}
