//! Giving each step of a path a time: the earliest that its timings allow.

use std::time::Duration;

use super::zone::{Deadline, Nanos, Timing};

/// What "strictly later" is taken to be. The roundest that fits is used.
const GAPS: [i128; 4] = [1_000_000_000, 1_000_000, 1000, 1];

/// An unknown time, plus a length.
type Instant = (usize, i128);

#[derive(Default)]
struct Constraints {
    unknowns: usize,
    /// The first is no earlier than the second, and perhaps strictly later.
    orders: Vec<(Instant, Instant, bool)>,
    /// An unknown lies a whole number of periods after an instant.
    periods: Vec<(usize, Instant, i128)>,
}

/// The times of the steps, of which the first is at zero. `None` if there are none. A timer that resumes may have any time
/// left.
pub(super) fn schedule(steps: &[Timing], fixed: &[Option<Duration>]) -> Option<Vec<Duration>> {
    let mut all = Constraints { unknowns: steps.len(), ..Constraints::default() };
    // A step that must be strictly after a deadline only marks it, and so shows that deadline's time.
    let mut shown: Vec<Instant> = (0..steps.len()).map(|step| (step, 0)).collect();
    let mut instants: Vec<Instant> = vec![(0, 0)];
    for (step, timing) in steps.iter().enumerate() {
        let now = (step, 0);
        all.orders.push((now, instants[0], false));
        all.orders
            .extend(timing.before.iter().map(|&(deadline, is_strict)| (instants[deadline], now, is_strict)));
        let reach = |&(deadline, slack, is_strict): &(usize, Nanos, bool)| {
            ((step, slack.into()), instants[deadline], is_strict)
        };
        all.orders.extend(timing.after.iter().map(reach));
        shown[step] = timing.after.iter().find(|after| after.2).map_or(now, |after| instants[after.0]);
        if let Some(time) = fixed.get(step).copied().flatten().map(|time| (0, time.as_nanos() as i128)) {
            all.orders.extend([(now, time, false), (time, now, false)]);
        }
        let mut next = vec![now];
        for deadline in &timing.deadlines {
            next.push(match *deadline {
                Deadline::Kept(old) => instants[old],
                Deadline::New(length) => (step, length.into()),
                Deadline::Repeated(old, period) => {
                    let new = (all.unknowns, 0);
                    all.unknowns += 1;
                    all.orders.extend([(new, now, true), ((step, period.into()), new, false)]);
                    all.periods.push((new.0, instants[old], period.into()));
                    new
                }
                Deadline::Unknown => {
                    all.unknowns += 1;
                    all.orders.push(((all.unknowns - 1, 0), now, false));
                    (all.unknowns - 1, 0)
                }
            });
        }
        instants = next;
    }
    let times = GAPS.into_iter().find_map(|gap| all.earliest(gap))?;
    shown
        .iter()
        .map(|&(unknown, length)| u64::try_from(times[unknown] + length).ok().map(Duration::from_nanos))
        .collect()
}

impl Constraints {
    /// Bellman and Ford's method. Times that go on rising show that there is no solution.
    fn earliest(&self, gap: i128) -> Option<Vec<i128>> {
        let mut times = vec![0; self.unknowns];
        for _ in 0..2 * self.unknowns + 10 {
            let before = times.clone();
            for &((late, offset), (early, length), is_strict) in
                self.orders.iter().chain(self.orders.iter().rev())
            {
                times[late] =
                    times[late].max(times[early] + length - offset + if is_strict { gap } else { 0 });
            }
            for &(unknown, (base, length), period) in &self.periods {
                times[unknown] += (times[base] + length - times[unknown]).rem_euclid(period);
            }
            if times[0] > 0 {
                return None;
            } else if times == before {
                return Some(times);
            }
        }
        None
    }
}
