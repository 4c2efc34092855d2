//! Values as text.

pub(crate) mod value;

pub use scaena_macros::Value;
pub use value::Value;
