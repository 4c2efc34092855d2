//! Why a snapshot was refused.

use core::convert::Infallible;
use core::fmt::{self, Write};

use crate::chart::outcome::ChartError;

/// A snapshot does not fit the chart, which was left as it was, or does not fit its buffer. The text says why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SnapshotError {
    is_writing: bool,
    cause: Cause,
}

#[cfg(feature = "serde")]
type Cause = alloc::string::String;

/// With no allocator, a long text is cut short, and ends in `…`. Writing must stop at the first error.
#[cfg(not(feature = "serde"))]
#[derive(Clone, PartialEq, Eq)]
struct Cause([u8; 120], u8);

#[cfg(not(feature = "serde"))]
mod fixed {
    use super::{Cause, Write, fmt};

    impl Cause {
        pub(super) fn new() -> Self {
            Self([0; 120], 0)
        }

        pub(super) fn as_str(&self) -> &str {
            core::str::from_utf8(&self.0[..self.1.into()]).unwrap_or_default()
        }
    }

    impl Write for Cause {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for char in text.chars() {
                let is_cut = usize::from(self.1) + char.len_utf8() + '…'.len_utf8() > self.0.len();
                let (char, place) = (if is_cut { '…' } else { char }, &mut self.0[self.1.into()..]);
                self.1 += char.encode_utf8(place).len() as u8;
                if is_cut {
                    return Err(fmt::Error);
                }
            }
            Ok(())
        }
    }

    impl fmt::Debug for Cause {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            self.as_str().fmt(f)
        }
    }
}

impl SnapshotError {
    pub(super) fn new(text: fmt::Arguments<'_>) -> Self {
        let mut cause = Cause::new();
        let _ = cause.write_fmt(text);
        Self { is_writing: false, cause }
    }

    pub(super) fn in_writing(self) -> Self {
        Self { is_writing: true, ..self }
    }

    pub(super) fn cause(&self) -> &str {
        self.cause.as_str()
    }
}

macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::chart::SnapshotError::new(format_args!($($text)*)))
    };
}

pub(super) use refuse;

impl fmt::Display for SnapshotError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "cannot {} the snapshot: {}",
            if self.is_writing { "write" } else { "restore" },
            self.cause()
        )
    }
}

impl core::error::Error for SnapshotError {}

/// Why `upgrade` failed. `F` is the type after `fails`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpgradeError<F = Infallible> {
    /// The snapshot was refused, and the chart was left as it was.
    Refused(SnapshotError),
    /// The snapshot was taken in, and then starting what is new went wrong, as any call can.
    Chart(ChartError<F>),
}

impl<F> From<SnapshotError> for UpgradeError<F> {
    fn from(error: SnapshotError) -> Self {
        Self::Refused(error)
    }
}

impl<F: fmt::Display> fmt::Display for UpgradeError<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(error) => error.fmt(f),
            Self::Chart(error) => error.fmt(f),
        }
    }
}

impl<F: fmt::Debug + fmt::Display> core::error::Error for UpgradeError<F> {}
