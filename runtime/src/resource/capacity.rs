//! How many units a resource has, and when.

use crate::Time;

/// The units of a resource. A plain number converts to it.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Units {
    /// Each count with the time from which it holds.
    changes: Vec<(Time, usize)>,
    pub(super) period: Option<Time>,
    pub(super) is_preemptive: bool,
}

impl From<usize> for Units {
    fn from(count: usize) -> Self {
        Self::of(count)
    }
}

impl Units {
    /// Always this many.
    pub fn of(count: usize) -> Self {
        Self::schedule([(0.0, count)])
    }

    /// Each count holds from the start of its instant until the next. The times ascend, and before the first there are
    /// no units.
    pub fn schedule(changes: impl IntoIterator<Item = (Time, usize)>) -> Self {
        Self { changes: changes.into_iter().collect(), period: None, is_preemptive: false }
    }

    /// Repeats the schedule, whose times must lie below the period. Before the first, the last count then holds.
    pub fn every(self, period: Time) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Lets a request take units from holders of a lower priority, and a fall in capacity take them from any. The
    /// lowest priority loses first, and of those the latest to ask. Without this, holders keep their units.
    pub fn preemptive(self) -> Self {
        Self { is_preemptive: true, ..self }
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let times = || self.changes.iter().map(|change| change.0);
        let end = self.period.unwrap_or(Time::INFINITY);
        if self.changes.is_empty()
            || !times().all(|time| (0.0..end).contains(&time))
            || !times().is_sorted_by(|a, b| a < b)
        {
            let limit =
                self.period.map_or(String::new(), |period| format!(" and stay below the period {period}"));
            return Err(format!(
                "the times of a schedule must ascend from 0 or more{limit}, but are {:?}",
                Vec::from_iter(times())
            ));
        }
        Ok(())
    }

    /// The greatest count.
    pub(super) fn most(&self) -> usize {
        self.changes.iter().map(|change| change.1).max().unwrap_or(0)
    }

    /// The change with this number, counting on through the periods.
    pub(super) fn change(&self, number: u64) -> Option<(Time, usize)> {
        let (cycle, at) =
            (number.checked_div(self.changes.len() as u64)?, number % self.changes.len() as u64);
        let (time, count) = self.changes[at as usize];
        if cycle == 0 { Some((time, count)) } else { Some((cycle as f64 * self.period? + time, count)) }
    }

    /// The count at a time, and the number of the next change.
    pub(super) fn at(&self, time: Time) -> (usize, u64) {
        let cycles = self.period.map_or(0, |period| (time / period) as u64).saturating_sub(1);
        let start = cycles.saturating_mul(self.changes.len() as u64);
        let next = (start..)
            .find(|&number| self.change(number).is_none_or(|(from, _)| from > time))
            .unwrap_or(start);
        let before = self.period.and(self.changes.last().copied());
        (next.checked_sub(1).and_then(|last| self.change(last)).or(before).map_or(0, |change| change.1), next)
    }
}
