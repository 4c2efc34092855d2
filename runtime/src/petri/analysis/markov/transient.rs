//! The state at a time, by uniformisation: steps at one rate, of which a Poisson number have been taken.

use super::blocks::{Block, Blocks};
use super::chain::Chain;
use super::elimination::Elimination;
use super::long_run::{self, MOST_WORK};
use super::matrix::{Solved, unsolved};
use crate::petri::analysis::AnalysisError;

/// Poisson terms below this share of the largest are left out. It is so small that rare markings keep their digits.
const NEGLIGIBLE: f64 = 1e-60;
/// With more steps than this, it pays to watch for the steady state.
const MANY_STEPS: f64 = 5000.0;
/// The state has settled if each probability is within this share of its steady value.
const SETTLED: f64 = 1e-8;
/// A chain of no more states than this can be squared as a dense matrix.
const FEW_STATES: usize = 1000;

struct Steps<'a> {
    chain: &'a Chain<'a>,
    rate: f64,
    /// The blocks of vanishing markings, each with its solver if it is a loop.
    vanishing: Vec<(Block<'a>, Option<Elimination>)>,
}

pub(super) fn at(chain: &Chain, time: f64) -> Result<Solved, AnalysisError> {
    if !(time >= 0.0 && time.is_finite()) {
        return Err(unsolved(format!("the time is {time}, and must be finite and 0 or more")));
    }
    let blocks = chain.vanishing_blocks();
    let (steps, states) = (Steps::new(chain, &blocks)?, chain.matrix.states());
    let (mut start, mean) = (unit(states, 0), steps.rate * time);
    steps.leave_vanishing(&mut start, |_, _| {});
    let work_of_step = (states + chain.matrix.entries()) as f64;
    let mut solved = if states <= FEW_STATES
        && mean.is_finite()
        && mean * work_of_step > (states as f64).powi(3) * mean.max(256.0).log2() + 1e6
    {
        steps.by_squaring(&start, mean)
    } else {
        let steady = if mean > MANY_STEPS { long_run::steady_state(chain).ok() } else { None };
        let most = MOST_WORK / work_of_step;
        let solved = if mean <= most {
            steps.take(start, &Poisson::new(mean), steady)
        } else {
            steps.settle(start, most / 10.0, steady)
        };
        solved.ok_or_else(|| {
            unsolved(format!("the time {time} is out of reach: it takes {mean:.1e} steps, and the state does not settle early"))
        })?
    };
    // Immediate transitions fire at the rate at which their markings are entered.
    let mut inflow = vec![0.0; states];
    for state in steps.tangible() {
        chain.matrix.row(state).for_each(|(target, rate)| inflow[target] += solved.values[state] * rate);
    }
    steps.leave_vanishing(&mut inflow, |state, value| solved.values[state] = value);
    Ok(solved)
}

fn unit(states: usize, state: usize) -> Vec<f64> {
    (0..states).map(|at| f64::from(at == state)).collect()
}

fn add_multiple(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

impl<'a> Steps<'a> {
    fn new(chain: &'a Chain, blocks: &'a Blocks) -> Result<Self, AnalysisError> {
        let solver = |block: Block<'a>| match block.states().len() {
            1 => Ok((block, None)),
            states => Elimination::new(&block.matrix(), states, (MOST_WORK, chain.spare_bytes))
                .map(|elimination| (block, Some(elimination)))
                .ok_or_else(|| {
                    unsolved(format!(
                        "immediate transitions loop through {states} markings, which is too many"
                    ))
                }),
        };
        let mut steps =
            Self { chain, rate: 0.0, vanishing: blocks.iter().map(solver).collect::<Result<_, _>>()? };
        // With some chance of staying in every state, the steps settle and do not alternate.
        steps.rate =
            1.02 * steps.tangible().map(|state| chain.matrix.exits[state]).fold(f64::MIN_POSITIVE, f64::max);
        Ok(steps)
    }

    fn tangible(&self) -> impl Iterator<Item = usize> {
        (0..self.chain.matrix.states()).filter(|&state| !self.chain.is_vanishing[state])
    }

    /// Moves all that is in vanishing markings on to the others, and shows the value of each that it passes.
    fn leave_vanishing(&self, inflow: &mut [f64], mut note: impl FnMut(usize, f64)) {
        for (block, solver) in self.vanishing.iter() {
            if block.states().all(|state| inflow[state] == 0.0) {
                continue;
            }
            let values = match solver {
                Some(solver) => &solver.times(block.states().map(|state| inflow[state]))[..],
                None => &[inflow[block.first()] / self.chain.matrix.exits[block.first()]],
            };
            block.states().zip(values).for_each(|(state, &value)| note(state, value));
            block.pass_on(values, inflow);
        }
    }

    fn step(&self, now: &mut Vec<f64>, next: &mut Vec<f64>) {
        let matrix = &self.chain.matrix;
        next.fill(0.0);
        // Numbers too small for a float's full digits are slow, and count for nothing.
        for (state, &probability) in now.iter().enumerate().filter(|&(_, &it)| it > 1e-280) {
            let time = probability / self.rate;
            next[state] += time * (self.rate - matrix.exits[state]);
            matrix.row(state).for_each(|(target, rate)| next[target] += time * rate);
        }
        self.leave_vanishing(next, |_, _| {});
        std::mem::swap(now, next);
    }

    fn is_settled(&self, now: &[f64], steady: &Solved) -> bool {
        self.tangible().all(|state| {
            (now[state] - steady.values[state]).abs() <= SETTLED * steady.values[state] + NEGLIGIBLE
        })
    }

    /// The steady state, if so many steps reach it.
    fn settle(&self, mut now: Vec<f64>, steps: f64, steady: Option<Solved>) -> Option<Solved> {
        let (steady, mut next) = (steady?, now.clone());
        let has_settled = (0..steps as u64).any(|_| {
            self.step(&mut now, &mut next);
            self.is_settled(&now, &steady)
        });
        has_settled.then_some(steady)
    }

    fn take(&self, mut now: Vec<f64>, poisson: &Poisson, mut steady: Option<Solved>) -> Option<Solved> {
        let (mut next, mut sum) = (now.clone(), vec![0.0; now.len()]);
        for _ in 0..poisson.first {
            self.step(&mut now, &mut next);
            if let Some(steady) = steady.take_if(|steady| self.is_settled(&now, steady)) {
                return Some(steady);
            }
        }
        for &weight in &poisson.weights {
            add_multiple(&mut sum, weight, &now);
            self.step(&mut now, &mut next);
        }
        let total: f64 = sum.iter().sum();
        sum.iter_mut().for_each(|value| *value /= total);
        total.is_normal().then_some(Solved { values: sum, residual: (total - 1.0).abs() })
    }

    /// Finds the matrix for a short time, and doubles that time until it is the whole.
    fn by_squaring(&self, start: &[f64], mean: f64) -> Solved {
        let (states, doublings) = (start.len(), mean.log2().ceil().max(0.0) as i32);
        let poisson = Poisson::new(mean / 2f64.powi(doublings - 1) / 2.0);
        let mut rows = vec![Vec::new(); states];
        for state in self.tangible() {
            rows[state] =
                self.take(unit(states, state), &poisson, None).map_or_else(Vec::new, |solved| solved.values);
        }
        let mut residual = 0.0;
        let mut product = |row: &[f64], rows: &[Vec<f64>]| {
            let mut sum = vec![0.0; row.len()];
            row.iter()
                .zip(rows)
                .filter(|it| *it.0 > 1e-140)
                .for_each(|(&share, next)| add_multiple(&mut sum, share, next));
            // Else the rounding of the sum would double with the time.
            let total: f64 = sum.iter().sum();
            sum.iter_mut().for_each(|value| *value = if *value > 1e-140 { *value / total } else { 0.0 });
            residual = if row.is_empty() { residual } else { (total - 1.0).abs().max(residual) };
            sum
        };
        for _ in 0..doublings {
            rows = rows.iter().map(|row| product(row, &rows)).collect();
        }
        Solved { values: product(start, &rows), residual }
    }
}

/// The probabilities of the numbers of steps that count, from the first of them.
struct Poisson {
    first: u64,
    weights: Vec<f64>,
}

impl Poisson {
    fn new(mean: f64) -> Self {
        let mode = mean as u64;
        let side = |ratios: &mut dyn Iterator<Item = f64>| {
            let terms = ratios.scan(1.0, |term, ratio| {
                *term *= ratio;
                (*term > NEGLIGIBLE).then_some(*term)
            });
            terms.collect::<Vec<_>>()
        };
        let mut weights = side(&mut (1..=mode).rev().map(|count| count as f64 / mean));
        let first = mode - weights.len() as u64;
        weights.reverse();
        weights.push(1.0);
        weights.extend(side(&mut (mode + 1..).map(|count| mean / count as f64)));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Self { first, weights }
    }
}
