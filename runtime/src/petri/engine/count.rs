//! Markings, weights and numbers of servers that come from the user's code.

use std::fmt::Display;

use crate::petri::NetError;

/// Any integer type.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot count tokens or servers", label = "not an integer")]
pub trait Count: Copy + Display + TryInto<u64> {}

macro_rules! counts {
    ($($kind:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Count for $kind {}
    )*};
}

counts!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

/// The number in the type that the builder takes.
///
/// # Errors
/// If it does not fit. `what` names it then.
pub fn count<To: TryFrom<u64>>(number: impl Count, what: &str) -> Result<To, NetError> {
    let fitted = number.try_into().ok().and_then(|number| To::try_from(number).ok());
    fitted.ok_or_else(|| NetError::new(format!("{what} cannot be {number}")))
}
