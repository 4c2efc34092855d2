//! The firing window of a time stream transition, and the instants that lie in a window.

use std::ops::Bound;

use crate::Time;
use crate::kernel::Kernel;
use crate::petri::{Interval, Place, Rule};

/// An end of a window. Of two at one time, an open start comes after a closed end, and an open end before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct End(Time, i8);

impl End {
    fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// The window of one arc, whose clock started at `since`.
pub(super) fn of_arc(interval: Interval, since: Time, instant: impl Fn(Time) -> Time) -> (End, End) {
    (
        End(instant(since + interval.earliest()), i8::from(!interval.includes_earliest())),
        End(instant(since + interval.latest()), -i8::from(!interval.includes_latest())),
    )
}

/// The transition's window, counted from `now`; `None` if it is empty.
pub(super) fn window(
    rule: Rule,
    arcs: impl Iterator<Item = (Place, (End, End))>,
    now: Time,
) -> Option<Interval> {
    let (never, ever) = (End(f64::INFINITY, 0), End(f64::NEG_INFINITY, 0));
    let (mut min_a, mut max_a, mut min_b, mut max_b, mut master) = (never, ever, never, ever, (ever, never));
    for (place, (a, b)) in arcs {
        (min_a, max_a, min_b, max_b) = (min_a.min(a), max_a.max(a), min_b.min(b), max_b.max(b));
        if rule.master() == Some(place) {
            master = (a, b);
        }
    }
    let (earliest, latest) = match rule {
        Rule::PureAnd => (max_a, min_b),
        Rule::And => (max_a, min_b.max(max_a)),
        Rule::WeakAnd => (max_a, max_b),
        Rule::Or => (min_a, max_b),
        Rule::StrongOr => (min_a, min_b),
        Rule::Master(_) => master,
        Rule::OrMaster(_) => (min_a, master.1),
        Rule::AndMaster(_) => (max_a, master.1.max(max_a)),
        Rule::StrongMaster(_) => (master.0, min_b.max(master.0)),
        Rule::WeakMaster(_) => (master.0, max_b),
    };
    let bound = |end: End, is_open: bool| {
        if is_open { Bound::Excluded(end.0 - now) } else { Bound::Included(end.0 - now) }
    };
    (earliest <= latest).then(|| {
        let (earliest, latest) = (earliest.max(End(now, 0)), latest.max(End(now, 0)));
        Interval::new((bound(earliest, earliest.1 > 0 && earliest.0 < latest.0), bound(latest, latest.1 < 0)))
    })
}

/// The instant for a delay in a window that is counted from `now`. It misses an open end by the least that the
/// clock can show, unless no instant lies between the ends.
#[inline]
pub(super) fn instant_in(window: Interval, delay: Time, now: Time, kernel: &Kernel) -> Time {
    let at = |delay: Time| kernel.instant(now + delay);
    let time = at(delay);
    if !window.includes_earliest() && time.is_finite() && time <= at(window.earliest()) {
        beside(time, 1.0, kernel).min(at(window.latest()))
    } else if !window.includes_latest()
        && time.is_finite()
        && time >= at(window.latest())
        && time > at(window.earliest())
    {
        beside(time, -1.0, kernel)
    } else {
        time
    }
}

/// The next instant in a direction: the next tick if the model has a resolution, and else the next float.
#[cold]
fn beside(time: Time, direction: f64, kernel: &Kernel) -> Time {
    let steps = std::iter::successors(Some(time - time.next_down()), |step| Some(step * 2.0));
    steps.map(|step| kernel.instant(time + direction * step)).find(|&near| near != time).unwrap_or(time)
}
