//! The M/M/1 queue against theory.

use std::collections::VecDeque;

use scaena::prelude::*;

use super::script::{assert_near, run_until};

enum Event {
    Arrive,
    Depart,
}

struct Desk {
    gap: Stream,
    service: Stream,
    queue: VecDeque<Time>,
    stay: Tally,
    present: Level,
    served: Counter,
}

impl Actor for Desk {
    type Message = Event;

    fn start(&mut self, cx: &mut Context<Event>) -> Result<()> {
        cx.schedule(self.gap, Event::Arrive);
        Ok(())
    }

    fn handle(&mut self, event: Event, cx: &mut Context<Event>) -> Result<()> {
        let begins_service = match event {
            Event::Arrive => {
                self.queue.push_back(cx.now());
                cx.schedule(self.gap, Event::Arrive);
                self.queue.len() == 1
            }
            Event::Depart => {
                cx.record(self.stay, cx.now() - self.queue.pop_front().ok_or("nobody is there")?);
                cx.count(self.served);
                !self.queue.is_empty()
            }
        };
        if begins_service {
            cx.schedule(self.service, Event::Depart);
        }
        cx.record(self.present, self.queue.len() as f64);
        Ok(())
    }
}

/// Arrivals at rate 1 and services at rate 2.
pub fn mm1(seed: u64) -> Model {
    let model = Model::with_seed(seed);
    let (stay, present) = (model.tally("stay"), model.level("present", 0.0));
    model.quantiles(stay, [0.9]);
    model.histogram(present, 0.0..4.0, 4);
    let gap = model.stream("gap", Exp::new(1.0).unwrap());
    let service = model.stream("service", Exp::new(2.0).unwrap());
    let served = model.counter("served");
    model.add("desk", Desk { gap, service, queue: VecDeque::new(), stay, present, served });
    model
}

#[test]
fn mm1_agrees_with_theory() {
    let results = run_until(mm1(1), 1e5).results();
    // The stay is exponential with rate 2 - 1, and the number present is geometric with ratio 1/2.
    let theory = [
        ("stay", 1.0),
        ("stay.deviation", 1.0),
        ("stay.p90", 10f64.ln()),
        ("present", 1.0),
        ("served.rate", 1.0),
    ];
    for (name, expected) in theory {
        assert_near(results.get(name).unwrap(), expected, 0.04);
    }
    let (_, histogram) = results.histograms().next().unwrap();
    for (present, (_, time)) in (0..).zip(histogram.bins()) {
        assert_near(time / 1e5, 0.5f64.powi(present + 1), 0.04);
    }
}

#[test]
fn littles_law_holds_on_one_path() {
    let results = run_until(mm1(2), 1e4).results();
    let get = |name| results.get(name).unwrap();
    assert_near(get("present"), get("served.rate") * get("stay"), 0.002);
}
