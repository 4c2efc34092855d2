//! What the kinds of trace file have in common.

use std::io::{self, Write};

use crate::kernel::{Kernel, Observation};

/// One kind of trace file.
pub(super) trait Format {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()>;

    fn add(&mut self, seen: &Observation<'_>, kernel: &Kernel, out: &mut dyn Write) -> io::Result<()>;

    fn end(&mut self, kernel: &Kernel, out: &mut dyn Write) -> io::Result<()>;
}

/// Text as a JSON string.
pub(super) fn string(text: &str) -> serde_json::Value {
    text.into()
}
