//! Scaena models systems that live in time.

#![cfg_attr(not(feature = "std"), no_std)]

pub mod chart;
