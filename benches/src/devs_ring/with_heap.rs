//! A hand-written loop over a binary heap of the ends of services.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;
use rand_distr::Exp1;
use scaena::Model;

use super::{Ring, SEED, served};
use crate::{Outcome, Stopwatch};

pub(super) fn run(&Ring { queues, horizon }: &Ring, watch: &mut Stopwatch) -> Outcome {
    let mut rng = Model::with_seed(SEED).rng("service");
    // The bits of a time that is not negative sort as it does.
    let mut end = move |now: f64, at: usize| Reverse(((now + rng.sample::<f64, _>(Exp1)).to_bits(), at));
    let mut jobs: Vec<_> = (0..queues as u32).map(|job| VecDeque::from([job])).collect();
    let mut ends: BinaryHeap<_> = (0..queues).map(|at| end(0.0, at)).collect();
    let mut counts = vec![0; queues];
    watch.time(|| {
        while let Some(Reverse((bits, at))) = ends.pop()
            && f64::from_bits(bits) <= horizon
        {
            let (now, next) = (f64::from_bits(bits), if at + 1 == queues { 0 } else { at + 1 });
            let job = jobs[at].pop_front().expect("a busy queue has a job");
            counts[at] += 1;
            if !jobs[at].is_empty() {
                ends.push(end(now, at));
            }
            jobs[next].push_back(job);
            if jobs[next].len() == 1 {
                ends.push(end(now, next));
            }
        }
    });
    served(counts)
}
