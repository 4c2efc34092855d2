//! The direct method of Grassmann, Taksar and Heyman.
//!
//! States are removed from the last to the first, and their rates handed on. Nothing is subtracted, so even the rarest
//! state gets nearly all its digits, however far apart the rates are. States are numbered nearest first, which keeps
//! the rates that this adds within a band.

use super::matrix::Matrix;
use super::wide::Wide;

/// Its rows are in the order of removal.
pub(super) struct Elimination {
    /// A state's rate to each later one, as it was when that one was removed.
    to_later: Matrix,
    /// The probability of going next to each earlier state, once the later ones are removed.
    to_earlier: Matrix,
    /// The sum of the rates behind those probabilities, with that to the outside.
    exits: Vec<f64>,
}

/// About how many operations, and how many bytes, it takes for the first `states` of a matrix.
pub(super) fn cost(matrix: &Matrix, states: usize) -> (f64, f64) {
    let width = |state| (farthest(matrix, state, states) - state) as f64;
    let sum = |(work, bytes), width: f64| {
        (work + width * width, bytes + 2.0 * width * Matrix::BYTES_OF_ENTRY as f64)
    };
    (0..states).map(width).fold((0.0, 0.0), sum)
}

fn farthest(matrix: &Matrix, state: usize, states: usize) -> usize {
    matrix
        .targets(state)
        .iter()
        .map(|&target| target as usize)
        .filter(|&target| target < states)
        .fold(state, usize::max)
}

impl Elimination {
    /// `None` if it takes more than so many operations or bytes.
    pub(super) fn new(matrix: &Matrix, states: usize, (most_work, most_bytes): (f64, usize)) -> Option<Self> {
        let (mut to_later, mut to_earlier) =
            (Matrix::with_capacity(states, 0), Matrix::with_capacity(states, 0));
        let (mut exits, mut to_outside) = (vec![0.0; states], vec![0.0; states]);
        // The row at work, with the earlier states in it listed.
        let (mut row, mut earlier, mut later, mut work) = (vec![0.0; states + 1], Vec::new(), Vec::new(), 0);
        for state in (0..states).rev() {
            let mut add = |row: &mut [f64], target: usize, rate: f64| {
                if target < state && row[target] == 0.0 && rate > 0.0 {
                    earlier.push(target);
                }
                row[target] += rate;
            };
            matrix.row(state).for_each(|(target, rate)| add(&mut row, target, rate));
            for removed in (state + 1..=farthest(matrix, state, states)).rev() {
                let rate = std::mem::take(&mut row[removed]);
                if rate > 0.0 {
                    later.push((removed, rate));
                    row[states] += rate * to_outside[removed];
                    to_earlier
                        .row(states - 1 - removed)
                        .for_each(|(target, share)| add(&mut row, target, rate * share));
                    work += to_earlier.targets(states - 1 - removed).len();
                }
            }
            let outside = std::mem::take(&mut row[states]);
            let exit = outside + earlier.iter().map(|&target| row[target]).sum::<f64>();
            (row[state], exits[state], to_outside[state]) =
                (0.0, exit, if exit > 0.0 { outside / exit } else { 0.0 });
            to_earlier
                .push_row(earlier.drain(..).map(|target| (target, std::mem::take(&mut row[target]) / exit)));
            to_later.push_row(later.drain(..));
            if work as f64 > most_work
                || (to_later.entries() + to_earlier.entries()) * Matrix::BYTES_OF_ENTRY > most_bytes
            {
                return None;
            }
        }
        Some(Self { to_later, to_earlier, exits })
    }

    /// The mean time in each state, for what flows in from outside.
    pub(super) fn times(&self, inflow: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut inflow: Vec<_> = inflow.into_iter().map(Wide::new).collect();
        for (at, state) in (0..inflow.len()).rev().enumerate() {
            let flow = inflow[state];
            self.to_earlier.row(at).for_each(|(target, share)| inflow[target] += flow * share);
        }
        self.values(inflow, self.exits[0]).into_iter().map(|value| value.relative_to(0)).collect()
    }

    /// A multiple of the probabilities, where there is no outside.
    pub(super) fn stationary(&self) -> Vec<f64> {
        let values =
            self.values((0..self.exits.len()).map(|state| Wide::new(f64::from(state == 0))).collect(), 1.0);
        let greatest = values.iter().filter_map(|value| value.exponent()).max().unwrap_or(0);
        let values: Vec<_> = values.into_iter().map(|value| value.relative_to(greatest)).collect();
        let total: f64 = values.iter().sum();
        values.into_iter().map(|value| value / total).collect()
    }

    /// Turns the flow into each state into its value, and passes that on.
    fn values(&self, mut flows: Vec<Wide>, first_exit: f64) -> Vec<Wide> {
        for (at, state) in (0..flows.len()).rev().zip(0..) {
            let value = flows[state] * (1.0 / if state == 0 { first_exit } else { self.exits[state] });
            flows[state] = value;
            self.to_later.row(at).for_each(|(target, rate)| flows[target] += value * rate);
        }
        flows
    }
}
