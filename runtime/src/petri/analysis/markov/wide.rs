//! A number that is 0 or more, with an exponent that cannot overflow.
//!
//! Between two likely parts of a chain there may be markings too rare for a float. As a 0, they would cut off all
//! that lies beyond them.

use std::ops::{AddAssign, Mul};

const BASE: f64 = 1e100;

/// The first times [`BASE`] to the power of the second.
#[derive(Clone, Copy, Default)]
pub(super) struct Wide(f64, i32);

impl Wide {
    pub(super) fn new(value: f64) -> Self {
        Self(1.0, 0) * value
    }

    /// `None` for 0.
    pub(super) fn exponent(self) -> Option<i32> {
        (self.0 != 0.0).then_some(self.1)
    }

    /// As a multiple of [`BASE`] to this power.
    pub(super) fn relative_to(self, exponent: i32) -> f64 {
        let shift = (self.1 - exponent).clamp(-6, 6);
        if shift == 0 { self.0 } else { self.0 * BASE.powi(shift / 2) * BASE.powi(shift - shift / 2) }
    }
}

impl Mul<f64> for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        match self.0 * factor {
            product if product > BASE => Self(product / BASE, self.1 + 1),
            product if product < 1.0 / BASE && product > 0.0 => Self(product * BASE, self.1 - 1),
            product => Self(product, self.1),
        }
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        let exponent = self.exponent().max(other.exponent()).unwrap_or(0);
        *self = Self(self.relative_to(exponent) + other.relative_to(exponent), exponent);
    }
}
