//! Where the time went for the spawned processes that took longest.

use std::collections::HashMap;

use crate::Time;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Kernel};
use crate::resource::view::{LineEvent, Step};

const MOST_JOURNEYS: usize = 8;
const MOST_VISITS: usize = 40;

/// The time in which something has been so, up to now.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stopwatch {
    count: u32,
    since: Time,
    total: Time,
}

impl Stopwatch {
    pub(crate) fn read(&self, now: Time) -> Time {
        self.total + if self.count > 0 { now - self.since } else { 0.0 }
    }

    fn step(&mut self, is_up: bool, now: Time) {
        *self = Self {
            count: if is_up { self.count + 1 } else { self.count.saturating_sub(1) },
            since: now,
            total: self.read(now),
        };
    }
}

/// One request for one line. The counts and lengths are running totals of the line until the wait or the holding ends.
pub(crate) struct Visit {
    pub line: usize,
    pub request: u64,
    pub asked: Time,
    /// When the wait ended.
    pub answered: Option<Time>,
    pub has_given_up: bool,
    pub released: Option<Time>,
    /// How many others were served during the wait.
    pub others_served: u64,
    /// How long any unit was down during the wait, and its own unit while it held that.
    pub down_in_wait: Time,
    pub down_in_hold: Time,
    /// How long the line had no free unit during the wait.
    pub full_in_wait: Time,
    pub preemptions: u32,
    /// The time from each preemption until it had its units again, or left.
    pub preempted: Stopwatch,
    unit: Option<usize>,
    grant: u64,
}

#[derive(Default)]
pub(crate) struct Journey {
    pub name: String,
    pub start: Time,
    pub end: Time,
    pub visits: Vec<Visit>,
    pub requests_left_out: usize,
}

#[derive(Default)]
pub(crate) struct Journeys {
    /// The longest first.
    pub longest: Vec<Journey>,
    pub count: u64,
    pub total_time: Time,
    under_way: HashMap<ActorId, Journey>,
    served: HashMap<usize, u64>,
    /// For a line, and for each of its units.
    down: HashMap<(usize, Option<usize>), Stopwatch>,
    full: HashMap<usize, Stopwatch>,
}

impl Journeys {
    pub(super) fn set_full(&mut self, line: usize, is_full: bool, now: Time) {
        let watch = self.full.entry(line).or_default();
        *watch = Stopwatch { count: is_full.into(), since: now, total: watch.read(now) };
    }

    pub(super) fn see(&mut self, line: usize, event: &LineEvent, cx: &Kernel) {
        let (now, unit) = (cx.now(), event.indices.first().copied());
        if matches!(event.step, Step::Down | Step::Up) {
            return [None, unit].into_iter().for_each(|unit| {
                self.down.entry((line, unit)).or_default().step(event.step == Step::Down, now)
            });
        }
        let down = |line, unit| self.down.get(&(line, unit)).map_or(0.0, |watch| watch.read(now));
        let full = |line| self.full.get(&line).map_or(0.0, |watch| watch.read(now));
        let served = |line| self.served.get(&line).copied().unwrap_or(0);
        if event.step == Step::Request && cx.ancestry_of(event.who).is_some() {
            let journey = self
                .under_way
                .entry(event.who)
                .or_insert_with(|| Journey { start: now, ..Journey::default() });
            journey.requests_left_out += usize::from(journey.visits.len() == MOST_VISITS);
            journey.visits.extend((journey.visits.len() < MOST_VISITS).then(|| Visit {
                line,
                request: event.request,
                asked: now,
                answered: None,
                has_given_up: false,
                released: None,
                others_served: served(line),
                down_in_wait: down(line, None),
                down_in_hold: 0.0,
                full_in_wait: full(line),
                preemptions: 0,
                preempted: Stopwatch::default(),
                unit: None,
                grant: event.grant,
            }));
        }
        let visits = self.under_way.get_mut(&event.who).into_iter().flat_map(|journey| &mut journey.visits);
        let mut visits = Vec::from_iter(visits.filter(|visit| visit.request == event.request));
        let is_answer = matches!(event.step, Step::Grant | Step::GiveUp);
        // Parts are granted in their order, each by the line that was asked or by an alternative.
        if let Some(visit) = visits.iter_mut().find(|visit| is_answer && visit.answered.is_none()) {
            visit.others_served = served(visit.line) - visit.others_served;
            visit.down_in_wait = down(visit.line, None) - visit.down_in_wait;
            visit.full_in_wait = full(visit.line) - visit.full_in_wait;
            visit.down_in_hold = unit.map_or(0.0, |_| down(line, unit));
            (visit.line, visit.unit, visit.grant, visit.answered, visit.has_given_up) =
                (line, unit, event.grant, Some(now), event.step == Step::GiveUp);
        } else if let Some(visit) = visits.into_iter().find(|it| it.line == line && it.grant == event.grant) {
            match event.step {
                Step::Release | Step::GiveUp => {
                    visit.down_in_hold =
                        visit.unit.map_or(0.0, |_| down(line, visit.unit)) - visit.down_in_hold;
                    visit.preempted.step(false, now);
                    visit.released = Some(now);
                }
                Step::Preempt(_) => {
                    visit.preemptions += 1;
                    visit.preempted.step(true, now);
                }
                Step::Regain => visit.preempted.step(false, now),
                _ => {}
            }
        }
        *self.served.entry(line).or_default() += u64::from(event.step == Step::Grant);
    }

    pub(super) fn retire(&mut self, cx: &Kernel, is_measured: bool) {
        let Some(journey) = self.under_way.remove(&cx.id()).filter(|_| is_measured) else { return };
        let (end, length) = (cx.now(), cx.now() - journey.start);
        (self.count, self.total_time) = (self.count + 1, self.total_time + length);
        let rank = self.longest.partition_point(|other| other.end - other.start >= length);
        if rank < MOST_JOURNEYS && length > 0.0 {
            self.longest.insert(rank, Journey { name: cx.name_of(cx.id()), end, ..journey });
            self.longest.truncate(MOST_JOURNEYS);
        }
    }
}
