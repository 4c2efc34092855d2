//! Model time.

/// An instant or a span of model time, in the model's unit.
pub type Time = f64;

#[cfg(feature = "std")]
pub(crate) use scale::{Key, NEVER, Scale};

#[cfg(feature = "std")]
mod scale {
    use super::Time;

    /// An instant as an integer that sorts like it: a count of ticks, or else the bits of the `f64`.
    pub(crate) type Key = u64;

    /// The key of what never comes due.
    pub(crate) const NEVER: Key = Key::MAX;

    /// The share of a tick by which a horizon may fall short of it, as a sum of many `f64`s does.
    const DRIFT: f64 = 1e-4;

    /// Converts between times and keys.
    #[derive(Clone, Copy, Debug, Default)]
    pub(crate) enum Scale {
        #[default]
        Dense,
        /// A tick is `length / per`. One of the two is 1, chosen so that three ticks of 0.1 read as 0.3.
        Ticked { length: f64, per: f64 },
    }

    impl Scale {
        pub(crate) fn ticked(resolution: f64) -> Self {
            match whole(1.0 / resolution) {
                Some(per) if per >= 1.0 => Self::Ticked { length: 1.0, per },
                _ => Self::Ticked { length: resolution, per: 1.0 },
            }
        }

        #[inline]
        pub(crate) fn time(self, key: Key) -> Time {
            match self {
                Self::Dense => f64::from_bits(key),
                Self::Ticked { length, per } => key as f64 * length / per,
            }
        }

        /// The instant that lies `delay` after `from`. The delay is neither negative nor NaN.
        #[inline]
        pub(crate) fn after(self, from: Key, delay: Time) -> Key {
            match self {
                Self::Dense => {
                    let due = f64::from_bits(from) + delay;
                    if due < f64::INFINITY { due.to_bits() } else { NEVER }
                }
                Self::Ticked { .. } => from.saturating_add(self.ticks(delay) as Key),
            }
        }

        /// A number whose whole part is the count of ticks nearest to a delay; NaN in dense time.
        #[inline]
        pub(crate) fn ticks(self, delay: Time) -> f64 {
            match self {
                Self::Dense => f64::NAN,
                // Adding one half itself would carry the number just below it up to 1.
                Self::Ticked { length, per } => delay * per / length + 0.5f64.next_down(),
            }
        }

        #[inline]
        pub(crate) fn round(self, time: Time) -> Time {
            match self {
                Self::Ticked { .. } if time.is_finite() => self.time(self.after(0, time)),
                _ => time,
            }
        }

        /// The last instant that is not later than `time`, give or take rounding error.
        pub(crate) fn horizon(self, time: Time) -> Key {
            match self {
                Self::Dense => self.after(0, time),
                Self::Ticked { length, per } => {
                    let ticks = time * per / length;
                    whole(ticks).unwrap_or(ticks + DRIFT) as Key
                }
            }
        }

        pub(crate) fn between(self, from: Key, to: Key) -> Time {
            match self {
                _ if to == NEVER => f64::INFINITY,
                Self::Dense => self.time(to) - self.time(from),
                Self::Ticked { .. } => self.time(to - from),
            }
        }
    }

    /// The nearest integer, if only rounding error separates the value from it.
    fn whole(value: f64) -> Option<f64> {
        let nearest = value.round();
        ((value - nearest).abs() <= 4.0 * f64::EPSILON * nearest).then_some(nearest)
    }
}
