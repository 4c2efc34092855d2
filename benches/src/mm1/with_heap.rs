//! A hand-written loop over a binary heap, with no actors and no way to cancel an event.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use super::{Delays, Queue, Stays};
use crate::{Outcome, Stopwatch};

enum Event {
    Arrive,
    Depart,
}

struct Entry {
    time: f64,
    sequence: u64,
    event: Event,
}

impl Ord for Entry {
    /// Reversed, so that the heap yields the earliest entry.
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.total_cmp(&self.time).then(other.sequence.cmp(&self.sequence))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

#[derive(Default)]
struct Agenda {
    heap: BinaryHeap<Entry>,
    sequence: u64,
}

impl Agenda {
    #[inline]
    fn push(&mut self, time: f64, event: Event) {
        self.sequence += 1;
        self.heap.push(Entry { time, sequence: self.sequence, event });
    }
}

pub(super) fn run(&Queue { horizon }: &Queue, watch: &mut Stopwatch) -> Outcome {
    let (mut gaps, mut services) = (Delays::gaps(), Delays::services());
    let mut agenda = Agenda::default();
    let mut queue = VecDeque::new();
    agenda.push(0.0, Event::Arrive);

    let stays = watch.time(move || {
        let mut stays = Stays::default();
        while let Some(Entry { time: now, event, .. }) = agenda.heap.pop()
            && now <= horizon
        {
            match event {
                Event::Arrive => {
                    queue.push_back(now);
                    agenda.push(now + gaps.draw(), Event::Arrive);
                    if queue.len() == 1 {
                        agenda.push(now + services.draw(), Event::Depart);
                    }
                }
                Event::Depart => {
                    if let Some(came) = queue.pop_front() {
                        stays = stays.and(now - came);
                    }
                    if !queue.is_empty() {
                        agenda.push(now + services.draw(), Event::Depart);
                    }
                }
            }
        }
        stays
    });
    stays.outcome()
}
