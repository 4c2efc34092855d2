//! Putting the page together, within a size.

pub(super) use crate::diagram::text::{put, shortened, xml};

const LONGEST_TEXT: usize = 2000;

/// Replaces each `{{name}}` of the template. What is put in is never searched for further names.
pub(super) fn fill(template: &str, slots: &[(&str, &str)]) -> String {
    let mut parts = template.split("{{");
    let mut page = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (name, rest) = part.split_once("}}").expect("the template closes each slot");
        page.extend([slots.iter().find(|slot| slot.0 == name).expect("each slot is given").1, rest]);
    }
    page
}

/// Escapes text of any length, such as a message or a command.
pub(super) fn clipped(text: &str) -> String {
    xml(&shortened(text, LONGEST_TEXT))
}

/// At most `most` of the indices below `count`, evenly spread and with both ends.
pub(super) fn spread(count: usize, most: usize) -> impl ExactSizeIterator<Item = usize> {
    let taken = count.min(most);
    (0..taken).map(move |index| index * (count - 1) / (taken - 1).max(1))
}

/// A part of the page, whose lists stop growing at a number of bytes.
pub(super) struct Section {
    id: &'static str,
    title: &'static str,
    body: String,
    most_bytes: usize,
}

impl Section {
    pub(super) fn new(id: &'static str, title: &'static str, most_bytes: usize) -> Self {
        Self { id, title, body: String::new(), most_bytes }
    }

    pub(super) fn push(&mut self, html: &str) {
        self.body.extend([html, "\n"]);
    }

    pub(super) fn append(&mut self, other: Self) {
        self.body += &other.body;
    }

    /// Adds the HTML if there is room for it, and says whether there was.
    pub(super) fn try_push(&mut self, html: &str) -> bool {
        let fits = self.body.len() + html.len() <= self.most_bytes;
        if fits {
            self.push(html);
        }
        fits
    }

    /// Adds items until one has no room, and returns how many are left out.
    pub(super) fn fit(&mut self, items: impl ExactSizeIterator<Item = String>) -> usize {
        items.len() - items.take_while(|item| self.try_push(item)).count()
    }

    pub(super) fn allow(&mut self, more_bytes: usize) {
        self.most_bytes = self.body.len() + more_bytes;
    }

    pub(super) fn note(&mut self, text: &str) {
        self.push(&format!(r#"<p class="note">{}</p>"#, clipped(text)));
    }

    pub(super) fn left_out(&mut self, count: usize, what: &str) {
        if count > 0 {
            self.note(&format!("Left out for size: {count} of the {what}."));
        }
    }

    pub(super) fn size(&self) -> usize {
        self.body.len()
    }

    /// Keeps only its heading.
    pub(super) fn leave_out(&mut self) {
        self.body.clear();
        self.note("This part is left out for size.");
    }

    pub(super) fn link(&self) -> String {
        format!(r##"<a href="#{}">{}</a>"##, self.id, self.title)
    }

    pub(super) fn html(&self) -> String {
        format!("<section id=\"{}\">\n<h2>{}</h2>\n{}</section>\n", self.id, self.title, self.body)
    }
}

/// The key to the colours, which `style.css` gives to the classes `c0` to `c7`.
pub(super) fn legend<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let item = |(index, name)| format!(r#"<li class="c{index}">{}</li>"#, xml(&shortened(name, 80)));
    format!(r#"<ul class="legend">{}</ul>"#, names.into_iter().enumerate().map(item).collect::<String>())
}

pub(super) const COLOURS: usize = 8;

/// A number to four significant digits, or whole.
pub(super) fn brief(value: f64) -> String {
    match value.abs() {
        1e3..1e15 => format!("{value:.0}"),
        0.0 | 1e-4..1e3 => format!("{value:.3e}").parse().unwrap_or(value).to_string(),
        _ => format!("{value:.3e}"),
    }
}

/// A time to six significant digits, or nine if it is late, so that it can be told from the next.
pub(super) fn instant(time: f64) -> String {
    match time.abs() {
        1e9..1e15 => format!("{time:.0}"),
        1e4..1e9 => format!("{time:.8e}").parse().unwrap_or(time).to_string(),
        0.0 | 1e-4..1e4 => format!("{time:.5e}").parse().unwrap_or(time).to_string(),
        _ => format!("{time:.5e}"),
    }
}

/// A share in per cent.
pub(super) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// A table that scrolls within the page, and keeps its headings in view.
pub(super) fn scrolling_table(label: &str, class: &str, headings: &str) -> [String; 2] {
    let start = format!(
        r#"<div class="scroll" tabindex="0" role="group" aria-label="{label}"><table class="{class}"><thead><tr>{headings}</tr></thead><tbody>"#
    );
    [start, "</tbody></table></div>".into()]
}
