//! Scaena: an atomic for each queue, coupled to the next.

use std::collections::VecDeque;

use scaena::prelude::*;

use super::{Ring, SEED, served};
use crate::{Outcome, Stopwatch};

struct Queue {
    jobs: VecDeque<u32>,
    service: Stream,
    served: u64,
}

#[devs_atomic(phases(Busy, Idle), inputs(job: u32), outputs(done: u32))]
impl Queue {
    #[external(Idle => Busy)]
    #[external(Busy)]
    fn join(&mut self, job: &[u32]) {
        self.jobs.extend(job);
    }

    #[time_advance(Busy)]
    fn service(&self) -> Stream {
        self.service
    }

    #[output(Busy)]
    fn pass_on(&self, done: &mut Out<u32>) {
        done.send(self.jobs[0]);
    }

    #[internal(Busy => Busy | Idle)]
    fn next(&mut self) -> QueuePhase {
        self.jobs.pop_front();
        self.served += 1;
        if self.jobs.is_empty() { QueuePhase::Idle } else { QueuePhase::Busy }
    }
}

pub(super) fn run(&Ring { queues, horizon }: &Ring, watch: &mut Stopwatch) -> Outcome {
    let model = Model::with_seed(SEED);
    let service = model.stream("service", Exp::new(1.0).expect("the rate is positive"));
    let queue = |job| model.add(format!("queue{job}"), Queue { jobs: [job].into(), service, served: 0 });
    let ring: Vec<_> = (0..queues as u32).map(queue).collect();
    for (at, queue) in ring.iter().enumerate() {
        model.connect(queue.done, ring[(at + 1) % queues].job);
    }
    let mut run = Simulation::new(model);
    watch.time(|| run.run_until(horizon)).expect("the ring runs");
    served(ring.into_iter().map(|queue| run.actor(queue).served).collect())
}
