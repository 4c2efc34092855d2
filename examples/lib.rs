//! Models to read, run and copy. Run one with `cargo run --release --example NAME`.

/// Ends an example that is no study if it was given flags, which it would otherwise ignore.
pub fn refuse_arguments() {
    if let Some(argument) = std::env::args_os().nth(1) {
        eprintln!(
            "error: this example is no study and takes no arguments, but was given `{}`",
            argument.display()
        );
        std::process::exit(2);
    }
}
