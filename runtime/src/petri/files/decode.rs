//! From the bytes of a net's file to text.

use encoding_rs::{DecoderResult, Encoding};

use super::error::{Fault, FileError, quote};
use crate::encoding::{detect, mixed, plain};

pub(super) fn text(bytes: &[u8]) -> Result<String, FileError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\x1f\x8b") {
        return Err(Fault::new(0, "the file is compressed; unpack it first").locate(""));
    }
    // A file with a byte order mark, or in UTF-16, does not start with the bytes of a declaration.
    let (encoding, mark) = match declared(bytes) {
        Some(label) => (named(label)?, 0),
        None if detect(bytes).0 == encoding_rs::WINDOWS_1252 => return Ok(mixed(bytes)),
        None => detect(bytes),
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

fn named(label: &[u8]) -> Result<&'static Encoding, FileError> {
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label_no_replacement(label).map(Encoding::output_encoding).ok_or_else(|| {
        let label = quote(&String::from_utf8_lossy(label));
        Fault::new(0, format!("the declared encoding {label} is unknown")).locate("")
    })
}

/// The encoding in an XML declaration.
fn declared(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let keyword = declaration.windows(8).position(|word| word == b"encoding")?;
    declaration[keyword..].split(|byte| b"\"'".contains(byte)).nth(1)
}
