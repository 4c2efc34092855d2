//! NeXosim on one thread: a single model that schedules its own events.

use std::collections::VecDeque;
use std::time::Duration;

use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::{EventSinkReader, EventSource, Output, SinkState, event_slot};
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use super::{Delays, Queue, Stays};
use crate::{Outcome, Stopwatch};

#[derive(Serialize, Deserialize)]
struct Desk {
    gaps: Delays,
    services: Delays,
    queue: VecDeque<MonotonicTime>,
    stays: Stays,
    results: Output<Stays>,
}

#[Model]
impl Desk {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.arrive((), cx);
    }

    #[nexosim(schedulable)]
    fn arrive(&mut self, _: (), cx: &Context<Self>) {
        self.queue.push_back(cx.time());
        cx.schedule_event(delay(&mut self.gaps), schedulable!(Self::arrive), ()).expect(POSITIVE);
        if self.queue.len() == 1 {
            cx.schedule_event(delay(&mut self.services), schedulable!(Self::depart), ()).expect(POSITIVE);
        }
    }

    #[nexosim(schedulable)]
    fn depart(&mut self, _: (), cx: &Context<Self>) {
        if let Some(came) = self.queue.pop_front() {
            self.stays = self.stays.and(cx.time().duration_since(came).as_secs_f64());
        }
        if !self.queue.is_empty() {
            cx.schedule_event(delay(&mut self.services), schedulable!(Self::depart), ()).expect(POSITIVE);
        }
    }

    async fn report(&mut self) {
        self.results.send(self.stays).await;
    }
}

const POSITIVE: &str = "delays are positive";

/// The next delay to the nearest nanosecond, and never zero, which NeXosim refuses.
fn delay(delays: &mut Delays) -> Duration {
    Duration::from_nanos(((delays.draw() * 1e9 + 0.5) as u64).max(1))
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let mut desk = Desk {
        gaps: Delays::gaps(),
        services: Delays::services(),
        queue: VecDeque::new(),
        stays: Stays::default(),
        results: Output::default(),
    };
    let (sink, mut results) = event_slot(SinkState::Enabled);
    desk.results.connect_sink(sink);

    let mailbox = Mailbox::new();
    let mut bench = SimInit::with_num_threads(1);
    let report = EventSource::new().connect(Desk::report, &mailbox).register(&mut bench);
    let mut simulation =
        bench.add_model(desk, mailbox, "desk").init(MonotonicTime::EPOCH).expect("the desk starts");

    watch.time(|| simulation.step_until(Duration::from_secs_f64(horizon))).expect("the desk runs");
    simulation.process_event(&report, ()).expect("the desk reports");
    results.try_read().expect("the desk has reported").outcome()
}
