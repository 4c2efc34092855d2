//! Statecharts.

#[cfg(feature = "std")]
mod draw;
#[cfg(feature = "std")]
mod scxml;
pub mod table;
