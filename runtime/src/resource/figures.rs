//! How the time of a resource's units is spent.

use super::LineFigures;
use crate::kernel::ext::ModelExt;
use crate::kernel::{Kernel, Model};
use crate::stats::{Counter, Level, Results};

/// What a unit is doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Activity {
    Idle,
    Working,
    /// Held by a process that waits in a line.
    Blocked,
    Down,
    OffShift,
}

const NAMES: [&str; 5] = ["idle", "working", "blocked", "down", "off_shift"];

/// Whether every resource has a figure of this name.
pub(super) fn is_taken(name: &str) -> bool {
    let others = ["busy", "capacity", "use", "queue", "wait", "preemptions", "throughput", "balked"];
    NAMES.contains(&name) || others.contains(&name)
}

/// The statistics of a whole resource. A request that is met or given back changes only `busy`.
pub(super) struct ResourceFigures {
    pub(super) busy: Level,
    pub(super) capacity: Level,
    pub(super) preemptions: Counter,
    /// Of requests with alternatives: those that waited here and got another resource, and the other way round.
    pub(super) served_elsewhere: Counter,
    pub(super) served_for_others: Counter,
    /// The units that are idle or busy, and those that are blocked, down and off shift.
    rest: [Level; 4],
    recorded: [usize; 4],
}

impl ResourceFigures {
    pub(super) fn new(scope: &Model, on_shift: usize) -> (Self, LineFigures) {
        let (busy, capacity) = (scope.level("busy", 0.0), scope.level("capacity", on_shift as f64));
        scope.figure("use", move |results| share(results.mean(busy), results.mean(capacity)));
        let (line, preemptions) = (LineFigures::new(scope, busy), scope.counter("preemptions"));
        let (rest @ [present, blocked, down, off_shift], scope) =
            ([0.0; 4].map(|value| scope.unnamed_level(value)), scope.yielding());
        let parts =
            [(present, Some(busy)), (busy, Some(blocked)), (blocked, None), (down, None), (off_shift, None)];
        for (name, (whole, less)) in NAMES.into_iter().zip(parts) {
            scope.figure(name, move |results| {
                (results.mean(whole) - less.map_or(0.0, |less| results.mean(less))).max(0.0)
            });
        }
        let [served_elsewhere, served_for_others] = [(); 2].map(|()| scope.unnamed_counter());
        scope.figure("throughput", move |results| {
            let moved = results.count(served_for_others) - results.count(served_elsewhere);
            (results.observations(line.wait) + moved) / results.measured_time()
        });
        (
            Self { busy, capacity, preemptions, served_elsewhere, served_for_others, rest, recorded: [0; 4] },
            line,
        )
    }

    pub(super) fn record_rest(&mut self, kernel: &Kernel, counts: [usize; 4]) {
        for ((level, recorded), count) in self.rest.into_iter().zip(&mut self.recorded).zip(counts) {
            if std::mem::replace(recorded, count) != count {
                kernel.record(level, count as f64);
            }
        }
    }
}

/// The share of time that one unit spends in each activity.
pub(super) struct UnitFigures {
    activities: [Level; 5],
    on_shift: Level,
}

impl UnitFigures {
    pub(super) fn new(scope: &Model) -> Self {
        let (activities @ [_, working, blocked, ..], on_shift, scope) = (
            [1.0, 0.0, 0.0, 0.0, 0.0].map(|value| scope.unnamed_level(value)),
            scope.unnamed_level(0.0),
            scope.yielding(),
        );
        let held = move |results: &Results| results.mean(working) + results.mean(blocked);
        scope.figure("use", move |results| share(held(results), results.mean(on_shift)));
        NAMES
            .into_iter()
            .zip(activities)
            .for_each(|(name, level)| scope.figure(name, move |results| results.mean(level)));
        Self { activities, on_shift }
    }

    pub(super) fn record(&self, kernel: &Kernel, from: Activity, to: Activity, is_on_shift: bool) {
        kernel.record(self.activities[from as usize], 0.0);
        kernel.record(self.activities[to as usize], 1.0);
        kernel.record(self.on_shift, is_on_shift.into());
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
