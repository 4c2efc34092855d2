//! Why a unit is sometimes down.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use crate::Time;
use crate::kernel::{Delay, Kernel, Result};

/// What has just happened to a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnitEvent {
    /// It has come into being.
    Created,
    /// An action has taken it.
    Taken,
    /// Its action has completed.
    Completed,
    /// Its action has left it without completing.
    Released,
    /// The rest that this behaviour asked for is over.
    Rested,
}

/// A time during which a unit is down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rest {
    pub(super) from: Time,
    pub(super) until: Time,
    pub(super) interrupts: bool,
}

impl Rest {
    /// A rest that interrupts the unit's action, which then waits with its work kept. It may start in the past.
    pub fn during(times: Range<Time>) -> Self {
        Self { from: times.start, until: times.end, interrupts: true }
    }

    /// Lets an action that has the unit finish first. The rest still ends when it would have.
    #[must_use]
    pub fn without_interrupting(self) -> Self {
        Self { interrupts: false, ..self }
    }
}

/// Takes a unit down from time to time. Each unit has a clone of its own. Behaviours are off in the real stage.
pub trait Behaviour: 'static {
    /// Hears of an event, and may plan the unit's next rest in place of any that has not begun.
    ///
    /// # Errors
    /// An error ends the run.
    fn plan(&mut self, event: UnitEvent, cx: &Kernel) -> Result<Option<Rest>>;
}

/// Rests a unit after every so many completed actions.
#[derive(Clone, Copy, Debug)]
pub struct Maintenance {
    uses: u64,
    length: Time,
    used: u64,
}

impl Maintenance {
    /// A rest of this length after each `uses` actions.
    pub fn after_uses(uses: u64, length: Time) -> Self {
        Self { uses, length, used: 0 }
    }
}

impl Behaviour for Maintenance {
    fn plan(&mut self, event: UnitEvent, cx: &Kernel) -> Result<Option<Rest>> {
        if self.uses == 0 {
            return Err("maintenance comes after 1 use or more, not 0".into());
        }
        self.used += u64::from(event == UnitEvent::Completed);
        let is_due = event == UnitEvent::Completed && self.used.is_multiple_of(self.uses);
        Ok(is_due.then(|| Rest::during(cx.now()..cx.now() + self.length)))
    }
}

/// Rests a unit that completes an action after a busy spell, until it has cooled.
#[derive(Clone, Debug)]
pub struct Overheating {
    share: f64,
    window: Time,
    /// The spells that reach into the window, and their whole length.
    spells: VecDeque<Range<Time>>,
    total: Time,
    taken: Time,
}

impl Overheating {
    /// The unit may be busy for this share of the last `window`.
    pub fn above(share: f64, window: Time) -> Self {
        Self { share, window, spells: VecDeque::new(), total: 0.0, taken: 0.0 }
    }
}

impl Behaviour for Overheating {
    fn plan(&mut self, event: UnitEvent, cx: &Kernel) -> Result<Option<Rest>> {
        let (now, start) = (cx.now(), cx.now() - self.window);
        match event {
            UnitEvent::Created
                if !((0.0..=1.0).contains(&self.share) && self.window > 0.0 && self.window.is_finite()) =>
            {
                return Err(format!(
                    "overheating needs a share from 0 to 1 and a window above 0, not {} and {}",
                    self.share, self.window
                )
                .into());
            }
            UnitEvent::Taken => self.taken = now,
            UnitEvent::Completed | UnitEvent::Released => {
                self.spells.push_back(self.taken..now);
                self.total += now - self.taken;
                while let Some(old) = self.spells.front().filter(|spell| spell.end <= start) {
                    self.total -= old.end - old.start;
                    self.spells.pop_front();
                }
            }
            _ => {}
        }
        let before_window = self.spells.front().map_or(0.0, |first| (start - first.start).max(0.0));
        let mut excess = self.total - before_window - self.share * self.window;
        if event != UnitEvent::Completed || excess <= 0.0 {
            return Ok(None);
        }
        // The rest ends when the window's start has passed over that much busy time.
        let cooled = self.spells.iter().find_map(|spell| {
            excess -= spell.end - spell.start.max(start);
            (excess <= 0.0).then_some(spell.end + excess)
        });
        Ok(Some(Rest::during(now..(cooled.unwrap_or(now) + self.window).max(now))))
    }
}

/// Has a unit work only at certain times of a repeating period.
#[derive(Clone, Debug)]
pub struct Shifts {
    period: Time,
    shifts: Rc<[Range<Time>]>,
    interrupts: bool,
}

impl Shifts {
    /// The shifts are in ascending order within `0..=period`. An action that is running at the end of one finishes.
    pub fn every(period: Time, shifts: impl IntoIterator<Item = Range<Time>>) -> Self {
        Self { period, shifts: shifts.into_iter().collect(), interrupts: false }
    }

    /// Has the end of a shift interrupt the unit's action.
    #[must_use]
    pub fn interrupting(self) -> Self {
        Self { interrupts: true, ..self }
    }
}

impl Behaviour for Shifts {
    fn plan(&mut self, event: UnitEvent, cx: &Kernel) -> Result<Option<Rest>> {
        let edges = || {
            [0.0]
                .into_iter()
                .chain(self.shifts.iter().flat_map(|shift| [shift.start, shift.end]))
                .chain([self.period])
        };
        if event == UnitEvent::Created
            && !(edges().is_sorted() && self.period > 0.0 && self.period.is_finite())
        {
            return Err(format!(
                "shifts must be in ascending order within a period above 0, not {:?} in {}",
                self.shifts, self.period
            )
            .into());
        } else if !matches!(event, UnitEvent::Created | UnitEvent::Rested) {
            return Ok(None);
        } else if self.shifts.is_empty() {
            return Ok(Some(Rest::during(cx.now()..Time::INFINITY)));
        }
        let cycle = (cx.now() / self.period).floor();
        let at = |cycle: f64, offset: Time| {
            cx.instant(
                if offset == self.period {
                    (cycle + 1.0) * self.period
                } else {
                    cycle * self.period + offset
                }
                .max(0.0),
            )
        };
        let shifts: Vec<_> = [cycle - 1.0, cycle, cycle + 1.0, cycle + 2.0]
            .into_iter()
            .flat_map(|cycle| {
                self.shifts.iter().map(move |shift| at(cycle, shift.start)..at(cycle, shift.end))
            })
            .collect();
        let gap = shifts
            .windows(2)
            .map(|pair| pair[0].end..pair[1].start)
            .find(|gap| gap.start < gap.end && gap.end > cx.now());
        Ok(gap.map(|gap| Rest { interrupts: self.interrupts, ..Rest::during(gap) }))
    }
}

type Length = Rc<dyn Fn(&Kernel) -> Time>;

/// Breaks a unit down, whether it is busy or not, and repairs it.
#[derive(Clone)]
pub struct Failures {
    up: Length,
    down: Length,
}

impl fmt::Debug for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Failures").finish_non_exhaustive()
    }
}

impl Failures {
    /// With the time from a repair to the next failure, and the time that a repair takes.
    pub fn new<A, B>(up: impl Delay<A> + 'static, repair: impl Delay<B> + 'static) -> Self {
        Self { up: Rc::new(move |cx| up.length(cx)), down: Rc::new(move |cx| repair.length(cx)) }
    }
}

impl Behaviour for Failures {
    fn plan(&mut self, event: UnitEvent, cx: &Kernel) -> Result<Option<Rest>> {
        if !matches!(event, UnitEvent::Created | UnitEvent::Rested) {
            return Ok(None);
        }
        match (self.up)(cx) {
            up if up >= 0.0 => Ok(Some(Rest::during(cx.now() + up..cx.now() + up + (self.down)(cx)))),
            up => Err(format!("the time to a failure is {up}, but must be 0 or more").into()),
        }
    }
}
