//! Measuring, wrapping and escaping text.

use super::{Edge, Node, Shape};

pub(super) const NAME: Font = Font { size: 13, line: 16, bold: true };
pub(super) const SMALL: Font = Font { size: 11, line: 14, bold: false };

const LABEL_WIDTH: i64 = 160;
const NODE_WIDTH: i64 = 220;
/// Notes and details are shortened to this many lines.
const MOST_LINES: usize = 8;
/// Starts the later lines of a node's note, so that they do not read as new notes.
const HANGING: &str = "\u{A0}\u{A0}\u{A0}";

/// The advances of Helvetica and its metric twins from space to tilde, in hundredths of the font size.
const ADVANCES: [u8; 95] = [
    28, 28, 36, 56, 56, 89, 67, 19, 33, 33, 39, 58, 28, 33, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56,
    28, 28, 58, 58, 58, 56, 102, 67, 67, 72, 72, 67, 61, 78, 72, 28, 50, 67, 56, 83, 72, 78, 67, 78, 72, 67,
    61, 72, 67, 94, 67, 67, 61, 28, 28, 28, 47, 56, 33, 56, 56, 50, 56, 56, 28, 56, 56, 22, 22, 50, 22, 83,
    56, 56, 56, 56, 33, 50, 28, 56, 50, 72, 50, 50, 50, 33, 26, 33, 58,
];

#[derive(Clone, Copy)]
pub(super) struct Font {
    pub size: i64,
    pub line: i64,
    pub bold: bool,
}

impl Font {
    /// In hundredths of a pixel. Beyond ASCII it is an estimate that errs on the wide side.
    fn advance(self, c: char) -> i64 {
        let regular = match c {
            ' '..='~' => i64::from(ADVANCES[c as usize - 32]),
            '\u{A0}' => i64::from(ADVANCES[0]),
            ..'\u{1100}' => 72,
            '\u{1F000}'.. => 130,
            _ => 100,
        };
        (regular + if self.bold { 5 } else { 0 }) * self.size
    }

    pub fn width(self, text: &str) -> i64 {
        (text.chars().map(|c| self.advance(c)).sum::<i64>() + 99) / 100
    }

    /// Breaks at spaces, or failing that around punctuation, or failing that anywhere.
    fn wrap(self, text: &str, width: i64) -> Vec<String> {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let text: String = text.chars().map(printable).collect();
        let mut rest = text.as_str();
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let mut used = 0;
            let overflow = rest.char_indices().find(|&(_, c)| {
                used += self.advance(c);
                used > width * 100
            });
            let end = overflow.map_or(rest.len(), |(end, next)| {
                let fits = &rest[..end];
                let late = |at: &usize| *at > end / 3;
                let space = if next == ' ' { Some(end) } else { fits.rfind(' ').filter(late) };
                let after = |marks: &[char]| fits.rfind(marks).map(|at| at + 1).filter(late);
                let before_dot = fits.rfind('.').filter(late);
                // A guard goes on a line of its own.
                fits.rfind(" [")
                    .or(space)
                    .or(after(&['(', ',', ':']).max(before_dot))
                    .or(after(&['_', '-', '/']))
                    .unwrap_or(end)
            });
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines
    }
}

/// The wrapped text of a node or an edge.
pub(super) struct Block {
    /// The name or the label.
    pub main: Vec<String>,
    /// The notes or the detail.
    pub small: Vec<String>,
    /// All of the text, if some was left out.
    pub whole: Option<String>,
}

impl Block {
    pub fn of_node(node: &Node, more_notes: &[String]) -> Self {
        Self::new(&node.name, NAME, node.notes.iter().chain(more_notes), NODE_WIDTH, HANGING)
    }

    pub fn of_edge(edge: &Edge) -> Self {
        Self::new(&edge.label, SMALL, [&edge.detail].into_iter(), LABEL_WIDTH, "")
    }

    fn new<'a>(
        main: &str,
        font: Font,
        notes: impl Iterator<Item = &'a String> + Clone,
        width: i64,
        indent: &str,
    ) -> Self {
        let mut small = Vec::new();
        let mut shortened = false;
        for note in notes.clone() {
            let mut lines = SMALL.wrap(note, width);
            if lines.len() > MOST_LINES {
                lines.truncate(MOST_LINES);
                lines[MOST_LINES - 1].push('…');
                shortened = true;
            }
            lines.iter_mut().skip(1).for_each(|line| line.insert_str(0, indent));
            small.append(&mut lines);
        }
        let whole = shortened.then(|| notes.fold(main.to_owned(), |whole, note| whole + "\n" + note));
        Self { main: font.wrap(main, width), small, whole }
    }

    /// Says after the name that a state is parallel, for formats that have one font for a label.
    pub fn mark_parallel(&mut self, node: &Node) {
        if let (Shape::Parallel, Some(name)) = (node.shape, self.main.last_mut()) {
            name.push_str(" (parallel)");
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &str> {
        self.main.iter().chain(&self.small).map(String::as_str)
    }

    pub fn is_empty(&self) -> bool {
        self.main.is_empty() && self.small.is_empty()
    }

    /// The width and height, with the main lines in `font`.
    pub fn size(&self, font: Font) -> (i64, i64) {
        let main = self.main.iter().map(|line| font.width(line));
        let width = main.chain(self.small.iter().map(|line| SMALL.width(line))).max().unwrap_or(0);
        (width, self.main.len() as i64 * font.line + self.small.len() as i64 * SMALL.line)
    }
}

/// Replaces the characters that XML cannot hold, even escaped.
fn printable(c: char) -> char {
    if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { char::REPLACEMENT_CHARACTER } else { c }
}

#[cfg(any(feature = "check", feature = "experiment"))]
pub(crate) fn shortened(text: &str, letters: usize) -> String {
    text.char_indices().nth(letters).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// Escapes text for an element or an attribute, in XML or HTML.
pub(crate) fn xml(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\n' | '\r' | '\t' => out.push_str(&format!("&#{};", u32::from(c))),
            _ => out.push(printable(c)),
        }
    }
    out
}

/// Indentation stops growing, so that the size of a document stays linear in its depth.
pub(crate) fn indent(depth: usize) -> String {
    "  ".repeat(depth.min(20))
}

/// Appends a formatted line to a `String`.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        // Writing to a `String` cannot fail.
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
        $out.push('\n');
    }};
}
pub(crate) use put;
