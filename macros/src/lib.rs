//! The procedural macros of Scaena.
