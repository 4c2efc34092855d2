//! Statecharts.

pub mod table;
