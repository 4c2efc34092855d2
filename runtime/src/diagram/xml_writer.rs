//! Writes the XML files that other tools read: SCXML and PNML.

use super::text::{indent, put, xml};

/// A document with an element on each line.
pub(crate) struct XmlWriter {
    out: String,
    /// The elements that are not yet closed, each with where its content starts.
    open: Vec<(&'static str, usize)>,
}

impl XmlWriter {
    pub(crate) fn new() -> Self {
        Self { out: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), open: Vec::new() }
    }

    pub(crate) fn start(&mut self, element: &'static str, attributes: &[(&str, &str)]) {
        let list: String =
            attributes.iter().map(|(name, value)| format!(" {name}=\"{}\"", escape(value))).collect();
        self.line(&format!("<{element}{list}>"));
        self.open.push((element, self.out.len()));
    }

    /// Closes the innermost element.
    pub(crate) fn end(&mut self) {
        let Some((element, content)) = self.open.pop() else { return };
        if content == self.out.len() {
            self.out.replace_range(content - ">\n".len().., "/>\n");
        } else {
            self.line(&format!("</{element}>"));
        }
    }

    /// Adds markup as it is, so any text in it must have been through [`escape`].
    pub(crate) fn line(&mut self, markup: &str) {
        put!(self.out, "{}{markup}", indent(self.open.len()));
    }

    /// Closes all the elements that are open.
    pub(crate) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.end();
        }
        self.out
    }
}

/// Pictures replace the control characters that XML allows, and a file must keep them.
pub(crate) fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '\u{7f}'..='\u{9f}' => format!("&#{};", u32::from(c)),
        _ => xml(c.encode_utf8(&mut [0; 4])),
    };
    text.chars().map(escape).collect()
}
