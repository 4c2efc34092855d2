//! A plain breadth-first search over the standard hash set.

use std::collections::{HashSet, VecDeque};

use super::{Net, reached};
use crate::{Outcome, Stopwatch};

pub(super) fn run(net: &Net, watch: &mut Stopwatch) -> Outcome {
    let (seen, edges) = watch.time(|| search(net));
    reached(seen.len() as u64, edges)
}

fn search(net: &Net) -> (HashSet<Vec<u32>>, u64) {
    let mut seen = HashSet::from([net.marking.clone()]);
    let mut frontier = VecDeque::from([net.marking.clone()]);
    let mut next = Vec::new();
    let mut edges = 0;
    while let Some(marking) = frontier.pop_front() {
        for transition in &net.transitions {
            if transition.inputs.iter().any(|&place| marking[place] == 0) {
                continue;
            }
            edges += 1;
            next.clone_from(&marking);
            transition.inputs.iter().for_each(|&place| next[place] -= 1);
            transition.outputs.iter().for_each(|&place| next[place] += 1);
            if !seen.contains(&next) {
                seen.insert(next.clone());
                frontier.push_back(next.clone());
            }
        }
    }
    (seen, edges)
}
