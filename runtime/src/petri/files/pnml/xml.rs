//! XML within limits, and the several ways in which tools write one value.

use std::borrow::Cow;

use roxmltree::{Document, Error, Node, ParsingOptions};

use crate::petri::files::error::{Fault, quote};

const MAX_DEPTH: usize = 256;
const MAX_NODES: u32 = 20_000_000;

/// XML forbids blank lines before its declaration, which has served its purpose and can be blank too.
pub(super) fn without_late_declaration(text: &str) -> Cow<'_, str> {
    let start = text.len() - text.trim_start().len();
    match text.find("?>") {
        Some(end) if start > 0 && text[start..].starts_with("<?xml ") => {
            let blank: String =
                text[..end + 2].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect();
            (blank + &text[end + 2..]).into()
        }
        _ => text.into(),
    }
}

pub(super) fn parse(text: &str) -> Result<Document<'_>, Fault> {
    let entity = text.find("<!ENTITY");
    let options =
        ParsingOptions { allow_dtd: entity.is_none(), nodes_limit: MAX_NODES, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| match error {
        Error::DtdDetected => {
            Fault::new(entity.unwrap_or(0), "entity declarations are refused, and never expanded")
        }
        Error::NodesLimitReached => Fault::new(0, "the file has more than the limit of 20 million XML nodes"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            Fault::new(text.trim_end().len(), "the XML ends too soon; was the file cut short?")
        }
        _ => {
            let position = error.pos();
            let lines = text.split_inclusive('\n').take(position.row as usize - 1);
            let line = lines.map(str::len).sum::<usize>();
            let column =
                text[line..].chars().take(position.col as usize - 1).map(char::len_utf8).sum::<usize>();
            let cause = error.to_string().replace(&format!(" at {position}"), "");
            Fault::new(line + column, format!("malformed XML: {cause}"))
        }
    })?;
    let mut ends = Vec::new();
    for element in document.descendants().filter(Node::is_element) {
        while ends.pop_if(|end| *end <= element.range().start).is_some() {}
        ends.push(element.range().end);
        if ends.len() > MAX_DEPTH {
            return Err(fault(element, format!("elements are nested deeper than the limit of {MAX_DEPTH}")));
        }
    }
    Ok(document)
}

pub(super) fn fault(element: Node, message: impl Into<String>) -> Fault {
    Fault::new(element.range().start, message)
}

/// Its name without a namespace, on which tools do not agree.
pub(super) fn tag<'a>(element: Node<'a, '_>) -> &'a str {
    element.tag_name().name()
}

pub(super) fn children<'a, 'i>(element: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    element.children().filter(move |child| tag(*child) == name)
}

pub(super) fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Result<&'a str, Fault> {
    let missing = || fault(element, format!("this <{}> has no `{name}`", tag(element)));
    element.attribute(name).filter(|value| !value.is_empty()).ok_or_else(missing)
}

/// A value without the space around it, and where it stands.
pub(super) struct Value {
    pub(super) text: String,
    pub(super) offset: usize,
}

impl Value {
    /// The content of `<x><text>`, `<x><value>`, `<x value="">` or plain `<x>`.
    pub(super) fn inside(element: Node) -> Self {
        let holder =
            element.children().find(|child| matches!(tag(*child), "text" | "value")).unwrap_or(element);
        let text = holder.attribute("value").map(str::to_owned).unwrap_or_else(|| {
            holder.children().filter(Node::is_text).filter_map(|part| part.text()).collect()
        });
        Self { text: text.trim().to_owned(), offset: holder.range().start }
    }

    /// The values that an element has under a name, as an attribute or as children. Empty ones are left out.
    pub(super) fn all(element: Node, name: &str) -> Vec<Self> {
        let attribute = element.attribute_node(name);
        let attribute =
            attribute.map(|it| Self { text: it.value().trim().to_owned(), offset: it.range().start });
        let values = attribute.into_iter().chain(children(element, name).map(Self::inside));
        values.filter(|value| !value.text.is_empty()).collect()
    }

    pub(super) fn of(element: Node, name: &str) -> Result<Option<Self>, Fault> {
        let mut values = Self::all(element, name).into_iter();
        let Some(first) = values.next() else { return Ok(None) };
        match values.find(|other| other.text != first.text) {
            Some(other) => Err(other.fault(&format!("contradicts the `{name}` given before it"))),
            None => Ok(Some(first)),
        }
    }

    /// A fault whose message starts with the value.
    pub(super) fn fault(&self, cause: &str) -> Fault {
        Fault::new(self.offset, format!("{} {cause}", quote(&self.text)))
    }

    pub(super) fn flag(&self) -> Result<bool, Fault> {
        match self.text.to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(self.fault("is neither `true` nor `false`")),
        }
    }
}

/// Whether a flag is there and true.
pub(super) fn is_set(element: Node, name: &str) -> Result<bool, Fault> {
    Value::of(element, name)?.map_or(Ok(false), |value| value.flag())
}
