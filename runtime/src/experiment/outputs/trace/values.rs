//! The values of messages and states, as text.

use std::any::Any;
use std::fmt::{self, Debug, Write};

use crate::kernel::Kernel;
use crate::kernel::driver::reporting;

/// In letters.
const LONGEST: usize = 500;

/// Drops what is too much without an error, since a `Debug` may unwrap what it writes.
#[derive(Default)]
struct Clipped {
    text: String,
    letters: usize,
}

impl Write for Clipped {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for letter in text.chars().take(LONGEST + 1 - self.letters) {
            self.text.push(if self.letters < LONGEST { letter } else { '…' });
            self.letters += 1;
        }
        Ok(())
    }
}

struct Written<F>(F);

impl<F: Fn(&mut fmt::Formatter<'_>) -> fmt::Result> Debug for Written<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0)(f)
    }
}

fn clipped(value: &dyn Debug) -> String {
    let mut clipped = Clipped::default();
    _ = write!(clipped, "{value:?}");
    clipped.text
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
