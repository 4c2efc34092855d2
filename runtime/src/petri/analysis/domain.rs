//! Firing domains: the times left on the running clocks, as a matrix of bounds on their differences.

/// `x <= value` or `x < value`, as twice the value, plus 1 if it is closed. A tighter bound is smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Bound(i64);

impl Bound {
    /// The largest value in a net. No bound in a domain is further from 0, so a sum cannot overflow.
    pub(super) const MAX_VALUE: i64 = 1 << 60;
    pub(super) const NONE: Self = Self(i64::MAX);
    pub(super) const ZERO: Self = Self::new(0, true);

    pub(super) const fn new(value: i64, is_closed: bool) -> Self {
        Self(2 * value + is_closed as i64)
    }

    /// The value, and whether it is closed. `None` for no bound.
    pub(super) fn parts(self) -> Option<(i64, bool)> {
        (self != Self::NONE).then_some((self.0 >> 1, self.0 & 1 == 1))
    }

    pub(super) fn plus(self, other: Self) -> Self {
        if self == Self::NONE || other == Self::NONE {
            return Self::NONE;
        }
        Self(self.0 + other.0 - ((self.0 | other.0) & 1))
    }

    /// A number that is small for the usual bounds.
    pub(super) fn to_code(self) -> u64 {
        if self == Self::NONE { 0 } else { (self.0 << 1 ^ self.0 >> 63) as u64 + 1 }
    }

    pub(super) fn from_code(code: u64) -> Self {
        code.checked_sub(1).map_or(Self::NONE, |zigzag| Self((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)))
    }
}

/// The bounds of a clock that has just started: on its time, and on minus its time.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) above: Bound,
    pub(super) below: Bound,
}

/// Where a clock of the next domain comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Kept(usize),
    Started(Start),
}

/// The row and column of the present moment. Clocks are numbered from 1.
pub(super) const NOW: usize = 0;

/// Every bound is as tight as the others allow, so equal domains have equal matrices.
#[derive(PartialEq)]
pub(super) struct Domain {
    size: usize,
    bounds: Vec<Bound>,
}

impl Domain {
    /// Takes the bounds in the order of [`Self::bounds`].
    pub(super) fn new(clocks: usize, mut bound: impl FnMut(usize, usize) -> Bound) -> Self {
        let size = clocks + 1;
        let mut bounds = Vec::with_capacity(size * size);
        for row in 0..size {
            bounds
                .extend((0..size).map(|column| if row == column { Bound::ZERO } else { bound(row, column) }));
        }
        Self { size, bounds }
    }

    /// All but the diagonal, row by row.
    pub(super) fn bounds(&self) -> impl Iterator<Item = Bound> {
        self.bounds[1..].chunks(self.size + 1).flat_map(|run| &run[..self.size]).copied()
    }

    pub(super) fn clocks(&self) -> usize {
        self.size - 1
    }

    /// The bound on the time of `a` minus the time of `b`.
    pub(super) fn difference(&self, a: usize, b: usize) -> Bound {
        self.bounds[a * self.size + b]
    }

    /// Whether no other clock has to run out before this one.
    pub(super) fn can_be_first(&self, clock: usize) -> bool {
        (1..self.size).all(|other| self.difference(other, clock) >= Bound::ZERO)
    }

    pub(super) fn lets_time_pass(&self) -> bool {
        (1..self.size).all(|clock| self.difference(clock, NOW) > Bound::ZERO)
    }

    /// The domain once `fired` has run out first. A transition that has no clock fires as [`NOW`].
    pub(super) fn after(&self, fired: usize, origins: &[Origin]) -> Self {
        let start = |origin: &Origin| match *origin {
            Origin::Started(start) => start,
            Origin::Kept(clock) => Start {
                above: self.difference(clock, fired),
                below: (1..self.size)
                    .map(|other| self.difference(other, clock))
                    .fold(Bound::ZERO, Bound::min),
            },
        };
        let starts: Vec<_> = origins.iter().map(start).collect();
        Self::new(origins.len(), |a, b| match (a, b) {
            (NOW, _) => starts[b - 1].below,
            (_, NOW) => starts[a - 1].above,
            _ => {
                let through_now = starts[a - 1].above.plus(starts[b - 1].below);
                match (origins[a - 1], origins[b - 1]) {
                    (Origin::Kept(a), Origin::Kept(b)) => through_now.min(self.difference(a, b)),
                    _ => through_now,
                }
            }
        })
    }
}
