pub mod signal;
pub mod street;
