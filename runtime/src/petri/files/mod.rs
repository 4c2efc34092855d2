//! Nets in files: TINA's `.net` and PNML.

mod decode;
mod draft;
mod error;
mod extras;
mod notes;
mod pnml;
mod tina;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub use error::FileError;

use super::Net;
use error::Fault;

const MAX_BYTES: usize = 256 << 20;
const TOO_LARGE: &str = "the file is larger than the 256 MiB that a net may have";

impl Net {
    /// Reads a TINA `.net` file or a PNML file of a place/transition net, whichever its content is.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is malformed, or has what a net cannot represent, such as colours.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes = bytes_of(path).map_err(|error| FileError::new(format!("cannot read it: {error}")));
        bytes.and_then(|bytes| Self::from_bytes(&bytes)).map_err(|error| error.in_file(path))
    }

    /// Reads the content of a file as [`Net::load`] does, in the encoding that it marks or declares.
    ///
    /// # Errors
    ///
    /// As for [`Net::load`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FileError> {
        require_size(bytes.len())?;
        let text = decode::text(bytes)?;
        let is_xml = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}').starts_with('<');
        parse(&text, if is_xml { pnml::read } else { tina::read })
    }

    /// Reads text in TINA's `.net` format.
    ///
    /// ```
    /// use scaena::petri::Net;
    ///
    /// let net = Net::from_tina("tr pack [1,2] part*6 -> box\npl part (12)")?;
    /// assert_eq!(net.analysis().markings()?.states(), 3);
    /// assert_eq!(Net::from_pnml(&net.pnml()?)?, net);
    /// # Ok::<(), scaena::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Net::load`].
    pub fn from_tina(text: &str) -> Result<Self, FileError> {
        require_size(text.len())?;
        parse(text, tina::read)
    }

    /// Reads text in PNML.
    ///
    /// # Errors
    ///
    /// As for [`Net::load`].
    pub fn from_pnml(text: &str) -> Result<Self, FileError> {
        require_size(text.len())?;
        parse(text, pnml::read)
    }

    /// The net in TINA's `.net` format. What that format lacks is kept in comments that Scaena reads back.
    ///
    /// # Errors
    ///
    /// If a name has a control character, or the bounds have no common decimal unit in which each fits 64 bits.
    pub fn tina(&self) -> Result<String, FileError> {
        tina::write(self)
    }

    /// The net in PNML. What that format lacks is kept in `<toolspecific>` elements that Scaena reads back.
    ///
    /// # Errors
    ///
    /// If a name or label has a control character that XML forbids.
    pub fn pnml(&self) -> Result<String, FileError> {
        pnml::write(self)
    }

    /// Writes the net in the format of the path's extension: `.net`, `.pnml` or `.xml`, or as a
    /// [diagram](Net::diagram) in `.svg`, `.dot` or `.mmd`.
    ///
    /// # Errors
    ///
    /// If the extension is another, the format cannot hold the net, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        let text = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("net") => self.tina(),
            Some("pnml" | "xml") => self.pnml(),
            Some("svg") => Ok(self.diagram().svg()),
            Some("dot") => Ok(self.diagram().dot()),
            Some("mmd") => Ok(self.diagram().mermaid()),
            _ => Err(FileError::new("the name must end in .net, .pnml, .xml, .svg, .dot or .mmd")),
        };
        let write = |text: String| {
            crate::files::save(path, &text)
                .map_err(|error| FileError::new(format!("cannot write it: {error}")))
        };
        text.and_then(write).map_err(|error| error.in_file(path))
    }
}

fn bytes_of(path: &Path) -> io::Result<Vec<u8>> {
    #[cfg(feature = "experiment")]
    crate::files::reads::note(path);
    let file = File::open(path)?;
    if file.metadata()?.len() > MAX_BYTES as u64 {
        return Err(io::Error::other(TOO_LARGE));
    }
    // A pipe has no length.
    let mut bytes = Vec::new();
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn require_size(bytes: usize) -> Result<(), FileError> {
    if bytes > MAX_BYTES { Err(Fault::new(0, TOO_LARGE).locate("")) } else { Ok(()) }
}

fn parse(text: &str, read: fn(&str) -> Result<Net, Fault>) -> Result<Net, FileError> {
    let text = crate::encoding::plain(text);
    read(&text).map_err(|fault| fault.locate(&text))
}

/// Refuses a net with a name or label that a format cannot hold.
fn require_characters(net: &Net, name_allows: fn(char) -> bool) -> Result<(), FileError> {
    let allows = |c: char| !matches!(c, '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}');
    let places = net.places.iter().map(|place| (place.name(), place.label()));
    let transitions = net.transitions.iter().map(|transition| (transition.name(), transition.label()));
    for (name, label) in places.chain(transitions).chain([("", Some(net.name()))]) {
        let bad_name = Some(name).filter(|name| !name.chars().all(|c| allows(c) && name_allows(c)));
        if let Some(text) = bad_name.or(label.filter(|label| !label.chars().all(allows))) {
            return Err(FileError::new(format!(
                "{text:?} has a control character, which the format cannot hold"
            )));
        }
    }
    Ok(())
}
