//! The model's time, and the settings that say how it is counted.

use std::cell::Cell;
use std::time::Duration;

use super::Kernel;
use crate::kernel::RunErrorKind;
use crate::time::{Key, NEVER, Scale, Time};

/// A time from here on was surely meant not to come.
const AS_GOOD_AS_NEVER: Time = 1e30;

#[derive(Clone)]
pub struct ModelClock {
    /// The current instant, as the agenda sorts it and as the user reads it.
    key: Cell<Key>,
    now: Cell<Time>,
    scale: Cell<Scale>,
    unit: Cell<Duration>,
    /// Whether a `Duration` has been converted, after which the unit must stay.
    pub is_unit_used: Cell<bool>,
    /// The earliest time that was asked for and has more ticks than the clock can count.
    pub first_overflow: Cell<Time>,
    /// `None` once it has ended.
    warm_up: Cell<Option<Time>>,
    /// Whether a timed send is an error.
    is_untimed: Cell<bool>,
    /// For [`later_by`](Self::later_by), the times and the counts of ticks that need no further test lie below
    /// these. The one that does not fit the scale is 0, and so are both if timed sends are errors.
    ordinary_times: Cell<Time>,
    ordinary_ticks: Cell<f64>,
}

impl Default for ModelClock {
    fn default() -> Self {
        Self {
            key: Cell::new(0),
            now: Cell::new(0.0),
            scale: Cell::new(Scale::Dense),
            unit: Cell::new(Duration::from_secs(1)),
            is_unit_used: Cell::new(false),
            first_overflow: Cell::new(Time::INFINITY),
            warm_up: Cell::new(None),
            is_untimed: Cell::new(false),
            ordinary_times: Cell::new(Time::INFINITY),
            ordinary_ticks: Cell::new(0.0),
        }
    }
}

impl ModelClock {
    pub fn for_new_partition(&self) -> Self {
        Self { key: Cell::new(0), now: Cell::new(0.0), ..self.clone() }
    }

    #[inline]
    pub fn key(&self) -> Key {
        self.key.get()
    }

    #[inline]
    pub fn now(&self) -> Time {
        self.now.get()
    }

    #[inline]
    pub fn set(&self, key: Key) {
        self.key.set(key);
        self.now.set(self.scale().time(key));
    }

    #[inline]
    pub fn scale(&self) -> Scale {
        self.scale.get()
    }

    pub fn set_resolution(&self, resolution: Time) {
        self.scale.set(Scale::ticked(resolution));
        self.ordinary_times.set(0.0);
        self.ordinary_ticks.set(if self.is_untimed() { 0.0 } else { i64::MAX as f64 });
    }

    pub fn set_unit(&self, unit: Duration) {
        self.unit.set(unit);
    }

    #[inline]
    pub fn is_untimed(&self) -> bool {
        self.is_untimed.get()
    }

    pub fn forbid_time(&self) {
        self.is_untimed.set(true);
        self.ordinary_times.set(0.0);
        self.ordinary_ticks.set(0.0);
    }

    #[inline]
    pub fn warm_up(&self) -> Option<Time> {
        self.warm_up.get()
    }

    /// The first instant after the warm-up, if that is still to come.
    #[inline]
    pub fn warm_up_key(&self) -> Option<Key> {
        self.warm_up().map(|time| self.scale().after(0, time))
    }

    pub fn set_warm_up(&self, end: Option<Time>) {
        self.warm_up.set(end);
    }

    #[inline]
    fn noting_overflow(&self, key: Key, time: Time) -> Key {
        if key == NEVER && time < AS_GOOD_AS_NEVER {
            self.first_overflow.set(self.first_overflow.get().min(time));
        }
        key
    }

    /// Says that the clock cannot reach a time that something is due at.
    pub fn describe_overflow(&self) -> String {
        let (due, end) = (self.first_overflow.get(), self.scale().time(NEVER));
        format!(
            "something is due at {due:e}, but with this resolution the clock ends at {end:.3e}; set a coarser one"
        )
    }

    /// The instant after an ordinary delay: one that is valid and finite, and leads beyond this instant. It is
    /// `NEVER` for any other.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn later_by(&self, delay: Time) -> Key {
        let time = self.now() + delay;
        if time > self.now() && time < self.ordinary_times.get() {
            return time.to_bits();
        }
        let ticks = self.scale().ticks(delay);
        let is_ordinary = ticks >= 1.0 && ticks < self.ordinary_ticks.get();
        if is_ordinary { self.key().saturating_add(ticks as i64 as Key) } else { NEVER }
    }
}

impl Kernel {
    /// The model time. A condition that reads it is checked again at every later instant at which
    /// something happens.
    #[inline]
    pub fn now(&self) -> Time {
        self.depend_on_clock();
        self.clock.now()
    }

    /// The instant that stands for a time: the nearest tick if the model has a resolution, and else the time itself.
    #[inline]
    pub fn instant(&self, time: Time) -> Time {
        self.clock.scale().round(time)
    }

    /// Whether the warm-up has yet to end.
    pub fn is_warming_up(&self) -> bool {
        self.clock.warm_up().is_some_and(|end| end > self.clock.now())
    }

    /// How long one unit of model time is.
    pub fn unit(&self) -> Duration {
        self.clock.unit.get()
    }

    /// The instant after any delay. An invalid one fails the run.
    #[inline]
    pub(in crate::kernel) fn due_in(&self, delay: Time) -> Key {
        if delay >= 0.0 {
            self.clock
                .noting_overflow(self.clock.scale().after(self.clock.key(), delay), self.clock.now() + delay)
        } else {
            self.fail_with(NEVER, RunErrorKind::InvalidDelay(delay))
        }
    }

    /// The instant of a time. One that has passed fails the run.
    #[inline]
    pub(in crate::kernel) fn due_at(&self, time: Time) -> Key {
        let due = (time >= 0.0).then(|| self.clock.noting_overflow(self.clock.scale().after(0, time), time));
        due.filter(|&due| due >= self.clock.key())
            .unwrap_or_else(|| self.fail_with(NEVER, RunErrorKind::InvalidDelay(time - self.clock.now())))
    }
}
