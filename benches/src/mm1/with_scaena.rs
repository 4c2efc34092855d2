//! Scaena: one actor, two named streams and a tally.

use std::collections::VecDeque;

use scaena::prelude::*;

use super::{ARRIVAL_RATE, Queue, SEED, SERVICE_RATE, served_in};
use crate::{Outcome, Stopwatch};

enum Event {
    Arrive,
    Depart,
}

struct Server {
    gap: Stream,
    service: Stream,
    queue: VecDeque<Time>,
    stay: Tally,
}

impl Actor for Server {
    type Message = Event;

    fn start(&mut self, cx: &mut Context<Event>) -> Result<()> {
        cx.schedule(0.0, Event::Arrive);
        Ok(())
    }

    fn handle(&mut self, event: Event, cx: &mut Context<Event>) -> Result<()> {
        match event {
            Event::Arrive => {
                self.queue.push_back(cx.now());
                cx.schedule(self.gap, Event::Arrive);
                if self.queue.len() == 1 {
                    cx.schedule(self.service, Event::Depart);
                }
            }
            Event::Depart => {
                if let Some(came) = self.queue.pop_front() {
                    cx.record(self.stay, cx.now() - came);
                }
                if !self.queue.is_empty() {
                    cx.schedule(self.service, Event::Depart);
                }
            }
        }
        Ok(())
    }
}

/// The queue as a Scaena model, with the tally `stay`.
pub fn model() -> Result<Model> {
    let model = Model::with_seed(SEED);
    let gap = model.stream("gap", Exp::new(ARRIVAL_RATE)?);
    let service = model.stream("service", Exp::new(SERVICE_RATE)?);
    model.add("server", Server { gap, service, queue: VecDeque::new(), stay: model.tally("stay") });
    Ok(model)
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let mut run = Simulation::new(model().expect("the rates are positive"));
    watch.time(|| run.run_until(horizon)).expect("the server runs");
    served_in(&run.results())
}
