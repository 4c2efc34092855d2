//! What can stand for a length of time.

use std::time::Duration;

use super::Kernel;
use crate::Time;
use crate::kernel::Sample;

/// A length of model time: a number, a `Duration`, a [`Stream`](crate::kernel::Stream) or a distribution, or a
/// reference to one. A distribution draws from the actor's own stream.
///
/// Infinity never comes due. A negative or NaN delay ends the run. `K` only keeps the implementations apart,
/// and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a delay",
    label = "not a delay",
    note = "a delay is a number, a `Duration`, a `Stream` or a distribution of `f64`",
    note = "`Exp::new` and its kin return a `Result`; is a `?` missing?"
)]
pub trait Delay<K> {
    /// The length in the model's unit, drawn anew if it is random.
    fn length(&self, kernel: &Kernel) -> Time;
}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsFixed {}

#[doc(hidden)]
#[derive(Debug)]
pub struct IsRandom<K>(K);

macro_rules! fixed {
    ($($kind:ty),* => |$value:ident, $kernel:pat_param| $length:expr) => {$(
        impl Delay<IsFixed> for $kind {
            #[inline]
            fn length(&self, $kernel: &Kernel) -> Time {
                let $value = *self;
                $length
            }
        }

        impl Delay<IsFixed> for &$kind {
            #[inline]
            fn length(&self, kernel: &Kernel) -> Time {
                Delay::<IsFixed>::length(*self, kernel)
            }
        }
    )*};
}

fixed!(f64 => |length, _| length);
fixed!(i32, i64, u8, u16, u32, u64, usize => |length, _| length as f64);
fixed!(Duration => |length, kernel| {
    kernel.clock.is_unit_used.set(kernel.clock.is_unit_used.get() || !length.is_zero());
    length.div_duration_f64(kernel.unit())
});

#[diagnostic::do_not_recommend]
impl<K, S: Sample<f64, K>> Delay<IsRandom<K>> for S {
    #[inline]
    fn length(&self, kernel: &Kernel) -> Time {
        self.sample_in(kernel)
    }
}
