//! From bytes to text with plain line ends.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Fault, FileError, quote};

pub(super) fn text(bytes: &[u8]) -> Result<String, FileError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err(Fault::new(0, "the file is compressed; unpack it first").locate(""));
    }
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None => (unmarked(bytes)?, 0),
    };
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(0));
    if decoder.decode_to_string_without_replacement(&bytes[mark..], &mut text, true).0
        == DecoderResult::InputEmpty
    {
        return Ok(text);
    }
    let before = plain(&text);
    let message = format!("these bytes are not {}, the encoding that the file claims", encoding.name());
    Err(Fault::new(before.len(), message).locate(&before))
}

fn unmarked(bytes: &[u8]) -> Result<&'static Encoding, FileError> {
    match (bytes, declared(bytes)) {
        ([1..=255, 0, ..], _) => Ok(UTF_16LE),
        ([0, 1..=255, ..], _) => Ok(UTF_16BE),
        (_, Some(label)) => match Encoding::for_label_no_replacement(label) {
            // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
            Some(encoding) => Ok(encoding.output_encoding()),
            None => {
                let label = quote(&String::from_utf8_lossy(label));
                Err(Fault::new(0, format!("the declared encoding {label} is unknown")).locate(""))
            }
        },
        _ if str::from_utf8(bytes).is_ok() => Ok(UTF_8),
        _ => Ok(WINDOWS_1252),
    }
}

/// The encoding in an XML declaration.
fn declared(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let keyword = declaration.windows(8).position(|word| word == b"encoding")?;
    declaration[keyword..].split(|byte| b"\"'".contains(byte)).nth(1)
}

/// Without a byte order mark, the Ctrl-Z with which DOS ends a file, or carriage returns.
pub(super) fn plain(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}
