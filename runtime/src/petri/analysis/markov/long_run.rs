//! Follows the probability from the initial marking through the blocks, to where it stays.

use std::borrow::Cow;

use super::blocks::{Block, Blocks};
use super::chain::Chain;
use super::elimination::{self, Elimination};
use super::iteration;
use super::matrix::{Solved, unsolved};
use crate::petri::analysis::AnalysisError;

/// The most operations that one method may take on one block: some minutes' worth.
pub(super) const MOST_WORK: f64 = 1e11;
const MOST_SWEEPS: f64 = 1e5;
/// Elimination is chosen outright if it costs no more than this and some sweeps.
const LITTLE_WORK: f64 = 3e6;
const FEW_SWEEPS: f64 = 300.0;
const LARGEST_RESIDUAL: f64 = 1e-9;

pub(super) fn steady_state(chain: &Chain) -> Result<Solved, AnalysisError> {
    let blocks = Blocks::new(&chain.matrix, |_| true);
    let mut values = vec![0.0; chain.matrix.states()];
    let (mut closed, mut residual) = (Vec::new(), 0.0);
    let passing = follow(chain, &blocks, |block, probability| closed.push((block, probability)), |_, _| {})?;
    let total: f64 = closed.iter().map(|&(_, probability)| probability).sum();
    for (block, probability) in closed {
        let solved = solve(chain, block, None)?;
        let time = time_of(chain, block, &solved.values);
        block
            .states()
            .zip(solved.values)
            .for_each(|(state, value)| values[state] = value / time * (probability / total));
        residual = solved.residual.max(residual);
    }
    Ok(Solved { values, residual: passing.max(residual) })
}

pub(super) fn mean_time_until(chain: &Chain, is_met: &[bool]) -> Result<f64, AnalysisError> {
    let (blocks, mut time, mut may_miss) = (Blocks::new(&chain.matrix, |state| !is_met[state]), 0.0, false);
    follow(chain, &blocks, |_, _| may_miss = true, |block, values| time += time_of(chain, block, values))?;
    Ok(if may_miss { f64::INFINITY } else { time })
}

fn time_of(chain: &Chain, block: Block, values: &[f64]) -> f64 {
    block.states().zip(values).filter(|&(state, _)| !chain.is_vanishing[state]).map(|(_, value)| value).sum()
}

/// Shows each block that is reached: a closed one with its probability, and any other with the mean time in each of
/// its states. Returns the largest residual.
fn follow<'a>(
    chain: &Chain,
    blocks: &'a Blocks,
    mut stay: impl FnMut(Block<'a>, f64),
    mut pass: impl FnMut(Block<'a>, &[f64]),
) -> Result<f64, AnalysisError> {
    let (mut inflow, mut residual) = (vec![0.0; chain.matrix.states()], 0.0);
    inflow[0] = 1.0;
    for block in blocks.iter() {
        let probability: f64 = block.states().map(|state| inflow[state]).sum();
        if probability == 0.0 {
            continue;
        } else if block.is_closed() {
            stay(block, probability);
            continue;
        }
        // The block is solved for a probability of 1, which keeps a rare one clear of underflow.
        let mut solved =
            solve(chain, block, Some(block.states().map(|state| inflow[state] / probability).collect()))?;
        solved.values.iter_mut().for_each(|value| *value *= probability);
        block.pass_on(&solved.values, &mut inflow);
        pass(block, &solved.values);
        residual = solved.residual.max(residual);
    }
    Ok(residual)
}

/// The mean times for an inflow, or without one a multiple of the probabilities.
fn solve(chain: &Chain, block: Block, inflow: Option<Vec<f64>>) -> Result<Solved, AnalysisError> {
    let states = block.states().len();
    if states == 1 {
        let value = inflow.map_or(1.0, |inflow| inflow[0] / chain.matrix.exits[block.first()]);
        return Ok(Solved { values: vec![value], residual: 0.0 });
    }
    let mut matrix = block.matrix();
    if let Some(inflow) = &inflow {
        // With the outside as one more state, which sends all back in, the block is closed. Sweeps then converge
        // however rarely it is left.
        Cow::to_mut(&mut matrix).push_row(inflow.iter().copied().enumerate().filter(|&(_, flow)| flow > 0.0));
    }
    let checked = |values: Vec<f64>| {
        let residual = matrix.residual(&values, inflow.as_deref());
        (residual <= LARGEST_RESIDUAL).then_some(Solved { values, residual })
    };
    let eliminate = |most_work| {
        let elimination = Elimination::new(&matrix, states, (most_work, chain.spare_bytes))?;
        checked(inflow.clone().map_or_else(|| elimination.stationary(), |inflow| elimination.times(inflow)))
    };
    let iterate = |most_work: f64| {
        let mut values =
            iteration::stationary(&matrix, (most_work / matrix.entries() as f64).min(MOST_SWEEPS) as usize)?;
        if let Some(outside) = values.split_off(states).pop() {
            values.iter_mut().for_each(|value| *value /= outside);
        }
        checked(values)
    };
    let (work, bytes) = elimination::cost(&matrix, states);
    let little = LITTLE_WORK + FEW_SWEEPS * matrix.entries() as f64;
    let solved = if work > MOST_WORK || bytes > chain.spare_bytes as f64 {
        iterate(MOST_WORK)
    } else {
        // Sweeps get as long as elimination would take, so the choice never costs more than double.
        (if work <= little { eliminate(10.0 * little) } else { iterate(work) })
            .or_else(|| eliminate(MOST_WORK))
            .or_else(|| iterate(MOST_WORK))
    };
    solved.ok_or_else(|| {
        let hint = if bytes > chain.spare_bytes as f64 && work <= MOST_WORK { "; a higher memory limit allows a direct method" } else { "" };
        unsolved(format!("the equations of {states} markings did not converge: some parts of the chain are left too rarely{hint}"))
    })
}
