//! Which transitions can still fire from each state, by Tarjan's strongly connected components.

use super::search::{Search, Space, Steps};
use crate::petri::Transition;

/// For each transition, the first state from which it can never fire, by the edges that `counts` accepts.
pub(super) fn deaths<S: Space + ?Sized>(
    search: &Search<S>,
    mut counts: impl FnMut(usize, Transition) -> bool,
) -> Vec<Option<usize>> {
    let transitions = search.net.transitions.len();
    let mut deaths = Vec::new();
    for first in (0..transitions).step_by(64) {
        let futures = futures(search, first, &mut counts);
        let death = |bit| futures.iter().position(|future| future >> bit & 1 == 0);
        deaths.extend((0..64.min(transitions - first)).map(death));
    }
    deaths
}

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// A state on the path of the depth-first search.
struct Frame {
    state: usize,
    number: u32,
    /// Where its own targets begin among those that are pending.
    first_target: usize,
}

/// For each state, a bit for each of the 64 transitions from `first` that can fire in it or later.
fn futures<S: Space + ?Sized>(
    search: &Search<S>,
    first: usize,
    counts: &mut impl FnMut(usize, Transition) -> bool,
) -> Vec<u64> {
    let states = search.store.len();
    let mut futures = vec![0_u64; states];
    let mut lowest = vec![UNSEEN; states];
    let mut steps = Steps::new(usize::MAX);
    let mut path: Vec<Frame> = Vec::new();
    let mut open: Vec<u32> = Vec::new();
    let mut pending: Vec<u32> = (0..states as u32).rev().collect();
    let mut number = UNSEEN;
    loop {
        if let Some(done) = path.pop_if(|frame| frame.first_target == pending.len()) {
            if lowest[done.state] == done.number {
                while let Some(member) = open.pop().map(|member| member as usize) {
                    (futures[member], lowest[member]) = (futures[done.state], FINISHED);
                    if member == done.state {
                        break;
                    }
                }
            }
            continue;
        }
        let Some(target) = pending.last().map(|&target| target as usize) else { return futures };
        if lowest[target] == UNSEEN {
            // The target stays pending, and so reports to its parent once it is done.
            number += 1;
            lowest[target] = number;
            open.push(target as u32);
            path.push(Frame { state: target, number, first_target: pending.len() });
            for (transition, next) in
                search.successors(target, &mut steps).filter(|&(transition, _)| counts(target, transition))
            {
                if (first..first + 64).contains(&transition.index()) {
                    futures[target] |= 1 << (transition.index() - first);
                }
                pending.push(next as u32);
            }
            continue;
        }
        pending.pop();
        if let Some(&Frame { state, .. }) = path.last() {
            futures[state] |= futures[target];
            lowest[state] = lowest[state].min(lowest[target]);
        }
    }
}
