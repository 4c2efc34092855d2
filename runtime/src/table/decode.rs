//! From a file to text with plain line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::encoding;

const MOST_BYTES: u64 = 256 << 20;
const TOO_LARGE: &str = "it is larger than the 256 MiB that a table may have";

pub(super) fn bytes_of(path: &Path) -> io::Result<Vec<u8>> {
    crate::files::reads::note(path);
    let file = File::open(path)?;
    if file.metadata()?.len() > MOST_BYTES {
        return Err(io::Error::other(TOO_LARGE));
    }
    // A pipe has no length, so `text` checks again.
    let mut bytes = Vec::new();
    file.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(super) fn text(bytes: &[u8]) -> Result<String, String> {
    if bytes.len() as u64 > MOST_BYTES {
        return Err(TOO_LARGE.into());
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a workbook or an archive; save the sheet as CSV".into());
    }
    let (encoding, mark) = encoding::detect(bytes);
    let text = if encoding == encoding_rs::WINDOWS_1252 {
        Some(encoding::mixed(bytes).into())
    } else if encoding != encoding_rs::UTF_8 && bytes.len() % 2 == 1 {
        return Err("it is in UTF-16, and ends within a character; was it cut off?".into());
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
    };
    let text = text
        .filter(|text| !text.contains('\0'))
        .ok_or("it is not text in UTF-8, UTF-16 or Windows-1252; save it as CSV in UTF-8")?;
    // An accent may be saved apart from its letter, and one name would then be two.
    let text = if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() };
    // Files that were joined have a mark in the middle.
    Ok(encoding::plain(&text).replace('\u{feff}', ""))
}
