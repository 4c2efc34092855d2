//! The values of messages and states, as text.

use std::any::Any;
use std::fmt::{self, Debug, Write};

use crate::kernel::Kernel;
use crate::kernel::driver::reporting;

/// In letters. Writing stops there, so that a large state does not slow a trace down.
const LONGEST: usize = 500;

struct Clipped(String, usize);

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|letter| {
            self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
            self.0.push(letter);
            Ok(())
        })
    }
}

struct Written<F>(F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> Debug for Written<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0)(f)
    }
}

fn clipped(value: &dyn Debug) -> String {
    let mut text = Clipped(String::new(), LONGEST);
    if write!(text, "{value:?}").is_err() { text.0 + "…" } else { text.0 }
}

fn plain(value: &dyn Any) -> Option<&dyn Debug> {
    macro_rules! one_of {
        ($($kind:ty)*) => { None$(.or_else(|| Some(value.downcast_ref::<$kind>()? as &dyn Debug)))* };
    }
    one_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize f32 f64 bool char String &str std::time::Duration)
}

/// `None` if traces do not show its type, or that has only one value.
pub(super) fn text_of(value: &dyn Any, kernel: &Kernel) -> Option<String> {
    let written = || {
        reporting::writer_of(kernel, value)
            .filter(|_| !value.is::<()>())
            .map(|write| clipped(&Written(write)))
    };
    plain(value).map(clipped).or_else(written)
}
