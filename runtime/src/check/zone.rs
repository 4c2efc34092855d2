//! Sets of timings, as bounds on the differences between instants. A bound's size does not matter to its cost, so one set
//! can relate a timer of 10 ms to one of 72 hours.
//!
//! Instant 0 is the last step. The others are deadlines.

/// Nanoseconds.
pub(super) type Nanos = i64;

/// About 30 years, so that sums of bounds cannot overflow.
pub(super) const LONGEST: Nanos = 1_000_000_000_000_000_000;

/// Twice the bound, and one more if it may be met exactly.
type Bound = i64;

const UNBOUNDED: Bound = Bound::MAX;

fn bound(length: Nanos, is_strict: bool) -> Bound {
    2 * length + Bound::from(!is_strict)
}

fn sum(a: Bound, b: Bound) -> Bound {
    if a == UNBOUNDED || b == UNBOUNDED {
        UNBOUNDED
    } else {
        (a & !1).saturating_add(b & !1).saturating_add(a & b & 1)
    }
}

/// Where a deadline comes from, after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Deadline {
    /// It is this one from before.
    Kept(usize),
    /// It lies this far after the step.
    New(Nanos),
    /// It is this one from before, after some number of these periods. The zone forgets the phase.
    Repeated(usize, Nanos),
    /// It lies any time after the step, as when a paused timer goes on.
    Unknown,
}

/// When a step can be, and what it leaves.
#[derive(Clone, Debug, Default)]
pub(super) struct Timing {
    /// The deadlines that it may not pass, and whether it must come strictly before each.
    pub(super) before: Vec<(usize, bool)>,
    /// The deadlines that it must come to within this length, and whether it must pass that strictly.
    pub(super) after: Vec<(usize, Nanos, bool)>,
    pub(super) deadlines: Vec<Deadline>,
}

/// The bound on instant `a` less instant `b` is at `a * size + b`, and is as tight as the others imply.
#[derive(Clone, Debug)]
pub(super) struct Zone {
    size: usize,
    bounds: Vec<Bound>,
}

impl Zone {
    pub(super) fn start() -> Self {
        Self { size: 1, bounds: vec![bound(0, false)] }
    }

    pub(super) fn from_words(words: &[u64]) -> Self {
        Self { size: words.len().isqrt(), bounds: words.iter().map(|&word| word as Bound).collect() }
    }

    pub(super) fn words(&self) -> impl Iterator<Item = u64> {
        self.bounds.iter().map(|&bound| bound as u64)
    }

    /// Whether one zone, as words, lies in another of the same instants.
    pub(super) fn is_within(inner: &[u64], outer: &[u64]) -> bool {
        inner.iter().zip(outer).all(|(&inner, &outer)| inner as Bound <= outer as Bound)
    }

    /// The longest that a deadline can be away; `None` if there is no bound.
    pub(super) fn longest(&self, deadline: usize) -> Option<Nanos> {
        Some(self.bounds[deadline * self.size]).filter(|&bound| bound != UNBOUNDED).map(|bound| bound >> 1)
    }

    /// Whether one deadline can be strictly before another.
    pub(super) fn may_precede(&self, early: usize, late: usize) -> bool {
        self.bounds[late * self.size + early] > bound(0, false)
    }

    pub(super) fn must_precede(&self, early: usize, late: usize) -> bool {
        self.bounds[early * self.size + late] <= bound(0, true)
    }

    pub(super) fn may_coincide(&self, a: usize, b: usize) -> bool {
        self.bounds[a * self.size + b].min(self.bounds[b * self.size + a]) >= bound(0, false)
    }

    /// Whether every timing allows a step that comes at a deadline.
    pub(super) fn is_sure_to_allow(&self, timing: &Timing) -> bool {
        let is_by = |a: usize, b: usize, is_strict| self.bounds[a * self.size + b] <= bound(0, is_strict);
        timing.after.iter().all(|&(due, ..)| {
            timing.before.iter().all(|&(deadline, is_strict)| is_by(due, deadline, is_strict))
        })
    }

    /// `None` if the step cannot be at any time.
    pub(super) fn after(&self, timing: &Timing) -> Option<Self> {
        let (step, size) = (self.size, self.size + 1);
        let mut all = vec![UNBOUNDED; size * size];
        for (row, old) in all.chunks_mut(size).zip(self.bounds.chunks(self.size)) {
            row[..self.size].copy_from_slice(old);
        }
        let mut tighten = |a: usize, b: usize, new: Bound| all[a * size + b] = all[a * size + b].min(new);
        tighten(step, step, bound(0, false));
        tighten(0, step, bound(0, false));
        timing.before.iter().for_each(|&(deadline, is_strict)| tighten(step, deadline, bound(0, is_strict)));
        timing
            .after
            .iter()
            .for_each(|&(deadline, slack, is_strict)| tighten(deadline, step, bound(slack, is_strict)));
        for via in 0..size {
            for (a, b) in (0..size).flat_map(|a| (0..size).map(move |b| (a, b))) {
                all[a * size + b] = all[a * size + b].min(sum(all[a * size + via], all[via * size + b]));
            }
            if (0..size).any(|a| all[a * size + a] < bound(0, false)) {
                return None;
            }
        }
        // Each new instant is an old one, plus a length from a least to a most.
        let origin = |deadline: &Deadline| match *deadline {
            Deadline::Kept(old) => (old, 0, bound(0, false)),
            Deadline::New(length) => (step, length, bound(length, false)),
            Deadline::Repeated(_, period) => (step, 0, bound(period, false)),
            Deadline::Unknown => (step, 0, UNBOUNDED),
        };
        let origins: Vec<_> = [Deadline::New(0)].iter().chain(&timing.deadlines).map(origin).collect();
        let mut bounds = Vec::with_capacity(origins.len().pow(2));
        for (row, &(a, _, most)) in origins.iter().enumerate() {
            bounds.extend(origins.iter().enumerate().map(|(column, &(b, least, _))| {
                if row == column {
                    bound(0, false)
                } else {
                    sum(sum(all[a * size + b], most), bound(-least, false))
                }
            }));
        }
        Some(Self { size: origins.len(), bounds })
    }
}
