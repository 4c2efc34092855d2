//! Gives a firing sequence its times, by solving the bounds on their differences.

use super::classes::{Class, Classes};
use super::domain::Bound;
use super::search::Space;
use super::{Analysis, AnalysisError, Witness, clocks};
use crate::petri::{Schedule, Transition};

/// Moment `later` is at least `gap` after moment `earlier`. Moment 0 is the start, and moment n the nth firing.
struct Gap {
    earlier: usize,
    later: usize,
    /// In the units of the class graph. It is negative for a deadline, which points back in time.
    gap: i128,
    is_strict: bool,
}

impl Gap {
    /// From a bound on `a - b`.
    fn of(a: usize, b: usize, bound: Bound) -> Option<Self> {
        bound.parts().map(|(value, is_closed)| Self {
            earlier: a,
            later: b,
            gap: -i128::from(value),
            is_strict: !is_closed,
        })
    }
}

/// How many more decimals than the net's are tried, to get past open ends.
const MOST_DECIMALS: u32 = 18;

impl Analysis<'_> {
    /// Gives a witness of this net its times: the earliest that show its finding, with no more decimals than it takes.
    /// A loop that outlasts a deadline is repeated until it has, unless that takes over 2,000 firings.
    ///
    /// ```
    /// # use scaena::petri::{Net, Verdict};
    /// let mut net = Net::builder("Call");
    /// let ringing = net.place("ringing", 1);
    /// let [talking, over] = net.places(["talking", "over"]);
    /// net.transition("answer").takes(ringing).gives(talking).within(1.0..=3.0);
    /// net.transition("hang_up").takes(talking).gives(over).within(2.0..=4.0);
    /// let net = net.build()?;
    ///
    /// let verdict = net.analysis().leads_to(|now| now[ringing] > 0, |now| now[over] > 0, 6.0);
    /// let Verdict::Fails(witness) = verdict else { unreachable!() };
    /// assert_eq!(net.analysis().schedule(&witness)?.to_string(), "at 3  answer\nat 7  still waiting, since 0");
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`AnalysisError::CannotFire`] if time rules the sequence out, as it may one from [`markings`](Self::markings).
    pub fn schedule(self, witness: &Witness) -> Result<Schedule, AnalysisError> {
        let (mut sequence, digits) = (witness.sequence().to_vec(), clocks::digits(self.net) as i32);
        if let Some(late) = witness.late {
            sequence.extend(sequence[sequence.len() - late.repeated..].repeat(late.times));
        }
        let (gaps, end) = (self.gaps(&sequence)?, sequence.len() + 1);
        for decimals in 0..=MOST_DECIMALS {
            let scale = 10f64.powi(digits + decimals as i32);
            let scaled = |gap: &Gap| {
                (gap.earlier, gap.later, gap.gap * 10i128.pow(decimals) + i128::from(gap.is_strict))
            };
            let late = witness.late.map(|late| {
                let bound = f64::from_bits(late.bound);
                let nearest = (bound * scale).round();
                (late.start, end, (nearest as i128).saturating_add(i128::from(nearest / scale <= bound)))
            });
            let Some(moments) = earliest(end + 1, &gaps.iter().map(scaled).chain(late).collect::<Vec<_>>())
            else {
                continue;
            };
            let time = |moment: usize| moments[moment] as f64 / scale;
            let firings = (1..end).map(time).zip(sequence.iter().copied()).collect();
            return Ok(Schedule::new(
                self.net,
                firings,
                time(end),
                witness.late.map(|late| time(late.start)),
            ));
        }
        Err(AnalysisError::Unsolved {
            reason: "no times fit the witness, so it is one of another net".into(),
        })
    }

    /// What the net asks of the firings, and of one more moment that comes before any further firing.
    fn gaps(self, sequence: &[Transition]) -> Result<Vec<Gap>, AnalysisError> {
        let classes = Classes::new(self.net, self.memory_limit)?;
        let mut gaps = Vec::new();
        let mut add_moment = |moment: usize, class: &Class, starts: &[usize], fired: Option<Transition>| {
            gaps.extend(Gap::of(moment - 1, moment, Bound::ZERO));
            for (transition, &start) in class.clocked().zip(starts) {
                let Some(bounds) = classes.clock(transition).start else { continue };
                gaps.extend(Gap::of(moment, start, bounds.above));
                gaps.extend(Gap::of(start, moment, bounds.below).filter(|_| fired == Some(transition)));
            }
        };
        let (mut class, mut moment) = (classes.class(&classes.initial()), 1);
        // For each clock, the moment at which it started.
        let mut starts = vec![0; class.domain.clocks()];
        self.walk(&classes, sequence.iter().copied(), |fired, next| {
            add_moment(moment, &class, &starts, Some(fired));
            let next = classes.class(next);
            let start = |origin: Option<usize>| origin.map_or(moment, |kept| starts[kept - 1]);
            starts = classes.origins(&class, fired, &next).into_iter().map(start).collect();
            (class, moment) = (next, moment + 1);
        })?;
        add_moment(moment, &class, &starts, None);
        Ok(gaps)
    }
}

/// The least times that keep every gap, by Bellman and Ford. `None` if there are none.
fn earliest(moments: usize, gaps: &[(usize, usize, i128)]) -> Option<Vec<i128>> {
    let mut times = vec![0_i128; moments];
    for _ in 0..=moments {
        let mut has_moved = false;
        for &(earlier, later, gap) in gaps.iter().chain(gaps.iter().rev()) {
            let least = times[earlier].checked_add(gap)?;
            has_moved |= least > times[later];
            times[later] = times[later].max(least);
        }
        if times[0] > 0 || !has_moved {
            return (times[0] == 0).then_some(times);
        }
    }
    None
}
