//! Models to read, run and copy. Run one with `cargo run --release --example NAME`.
