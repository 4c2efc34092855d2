//! Finding out, where a macro is expanded, whether a type has `Debug`. This puts no bound on the type.

use core::fmt;
use core::marker::PhantomData;

/// The `Debug` of a type, if it has one.
pub type WriteValue<T> = Option<fn(&T, &mut fmt::Formatter<'_>) -> fmt::Result>;

/// `DebugOf::<T>::WRITE` is this inherent constant where `T` is known to have `Debug`, and else that of [`NoDebug`].
#[derive(Debug)]
pub struct DebugOf<T>(PhantomData<T>);

impl<T: fmt::Debug> DebugOf<T> {
    /// Its `Debug`.
    pub const WRITE: WriteValue<T> = Some(T::fmt);
}

/// What [`DebugOf`] falls back on.
pub trait NoDebug<T> {
    /// None.
    const WRITE: WriteValue<T> = None;
}

impl<T> NoDebug<T> for DebugOf<T> {}
