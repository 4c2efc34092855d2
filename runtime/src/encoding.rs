//! How a user's text file was saved. Every reader of such files follows these rules.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding of a file, and the length of its byte order mark.
pub(crate) fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    })
}

/// Bytes that [`detect`] takes for Windows-1252. A line that is UTF-8 is read as that, since such a file has often
/// had rows added by another program.
pub(crate) fn mixed(bytes: &[u8]) -> String {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
    lines
        .map(|line| {
            str::from_utf8(line).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::from)
        })
        .collect()
}

/// Without a byte order mark, the Ctrl-Z with which DOS ends a file, or carriage returns.
pub(crate) fn plain(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}
