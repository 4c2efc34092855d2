//! The rates between states, by rows.

use crate::petri::analysis::AnalysisError;

/// No state has a rate to itself. A target beyond the last state is the outside.
#[derive(Clone)]
pub(super) struct Matrix {
    starts: Vec<usize>,
    targets: Vec<u32>,
    rates: Vec<f64>,
    /// The sum of each row.
    pub(super) exits: Vec<f64>,
}

/// A value for each state, such that it times a rate is a flow, and what is left of the equations.
pub(super) struct Solved {
    pub(super) values: Vec<f64>,
    pub(super) residual: f64,
}

pub(super) fn unsolved(reason: impl Into<String>) -> AnalysisError {
    AnalysisError::Unsolved { reason: reason.into() }
}

impl Matrix {
    pub(super) const BYTES_OF_ENTRY: usize = size_of::<u32>() + size_of::<f64>();

    pub(super) fn with_capacity(states: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(states + 1);
        starts.push(0);
        Self {
            starts,
            targets: Vec::with_capacity(entries),
            rates: Vec::with_capacity(entries),
            exits: Vec::with_capacity(states),
        }
    }

    pub(super) fn push_row(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        let mut exit = 0.0;
        for (target, rate) in row {
            self.targets.push(target as u32);
            self.rates.push(rate);
            exit += rate;
        }
        self.starts.push(self.targets.len());
        self.exits.push(exit);
    }

    pub(super) fn states(&self) -> usize {
        self.exits.len()
    }

    pub(super) fn entries(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(super) fn targets(&self, state: usize) -> &[u32] {
        &self.targets[self.starts[state]..self.starts[state + 1]]
    }

    #[inline]
    pub(super) fn row(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let rates = &self.rates[self.starts[state]..self.starts[state + 1]];
        self.targets(state).iter().zip(rates).map(|(&target, &rate)| (target as usize, rate))
    }

    /// The share of all flow that is out of balance, among as many states as there are values.
    pub(super) fn residual(&self, values: &[f64], inflow: Option<&[f64]>) -> f64 {
        let mut surplus = inflow.map_or_else(|| vec![0.0; values.len()], <[f64]>::to_vec);
        let mut total = 0.0;
        for (state, value) in values.iter().enumerate() {
            total += value * self.exits[state];
            surplus[state] -= value * self.exits[state];
            self.row(state)
                .filter(|it| it.0 < values.len())
                .for_each(|(target, rate)| surplus[target] += value * rate);
        }
        surplus.iter().map(|surplus| surplus.abs()).sum::<f64>() / total
    }
}
