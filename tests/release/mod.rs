//! Seeded runs must go on giving what they gave in release 0.1.0, since users' recordings and runs files rest on
//! that. These tests show compatibility only. That the results are right is shown by the integration tests.

mod examples;
mod pin;
mod traffic;
