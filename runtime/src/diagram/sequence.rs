//! Sequence diagrams, as SVG.

use super::svg;
use super::text::{NAME, SMALL, put, shortened, xml};

const ROW: i64 = 26;
const MARGIN: i64 = 16;
const LONGEST_TEXT: usize = 60;

const TEXT: &str = svg::TEXT.1;
const MUTED: &str = svg::MUTED.1;
const EDGE: &str = svg::EDGE.1;
const FAINT: &str = "#b8c2cf";

/// One line of a sequence diagram. Columns are counted from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    /// A message, and whether it is lost on the way.
    Arrow { from: usize, to: usize, text: String, is_lost: bool },
    /// Something that happens in one column.
    Note(usize, String),
    /// The states that a column is in from here on.
    State(usize, String),
    /// A line across, such as where a loop begins.
    Divider(String),
}

/// Each row has what stands in the margin beside it.
pub(crate) fn svg(title: &str, columns: &[String], rows: &[(String, Row)]) -> String {
    let width_of = |row: &Row| match row {
        Row::Arrow { text, .. } | Row::Note(_, text) | Row::State(_, text) => {
            SMALL.width(&shortened(text, LONGEST_TEXT))
        }
        Row::Divider(_) => 0,
    };
    let widths = columns
        .iter()
        .map(|name| NAME.width(&shortened(name, LONGEST_TEXT)))
        .chain(rows.iter().map(|row| width_of(&row.1)));
    let (pitch, left) = (
        widths.max().unwrap_or(0) + 40,
        2 * MARGIN + rows.iter().map(|row| SMALL.width(&row.0)).max().unwrap_or(0),
    );
    let width = (left + pitch * columns.len() as i64).max(SMALL.width(title) + 2 * MARGIN);
    let (bottom, x) =
        (MARGIN + ROW * (rows.len() as i64 + 2), |column: usize| left + pitch / 2 + pitch * column as i64);
    let (height, mut out) = (bottom + ROW, String::new());
    put!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-.5 -.5 {width} {height}" role="img" aria-label="{}" font-family="Helvetica,Arial,'Liberation Sans',sans-serif" font-size="{}" text-anchor="middle" fill="{TEXT}">"#,
        xml(title),
        SMALL.size
    );
    put!(out, r#"<rect x="-1" y="-1" width="{}" height="{}" fill="white"/>"#, width + 2, height + 2);
    for (column, name) in columns.iter().enumerate() {
        let (x, top) = (x(column), MARGIN + ROW - 6);
        put!(out, r#"<path d="M{x} {top}V{}" stroke="{FAINT}"/>"#, bottom - 8);
        put!(
            out,
            r#"<text x="{x}" y="{}" font-size="{}" font-weight="bold">{}</text>"#,
            top - 8,
            NAME.size,
            xml(&shortened(name, LONGEST_TEXT))
        );
    }
    for ((margin, row), y) in rows.iter().zip((0..).map(|at| MARGIN + ROW * (at + 2) - 8)) {
        put!(out, r#"<text x="{MARGIN}" y="{y}" text-anchor="start" fill="{MUTED}">{}</text>"#, xml(margin));
        draw(&mut out, row, (&x, y), (left, width));
    }
    put!(out, r#"<text x="{MARGIN}" y="{}" text-anchor="start">{}</text>"#, bottom + 12, xml(title));
    out + "</svg>\n"
}

fn draw(mut out: &mut String, row: &Row, (x, y): (&dyn Fn(usize) -> i64, i64), (left, width): (i64, i64)) {
    let label = |mut out: &mut String, x: i64, y: i64, text: &str| {
        let (half, shown) =
            (SMALL.width(&shortened(text, LONGEST_TEXT)) / 2 + 3, xml(&shortened(text, LONGEST_TEXT)));
        put!(out, r#"<rect x="{}" y="{}" width="{}" height="13" fill="white"/>"#, x - half, y - 10, 2 * half);
        put!(out, r#"<text x="{x}" y="{y}"><title>{}</title>{shown}</text>"#, xml(text));
    };
    match row {
        Row::Arrow { from, to, text, .. } if from == to => label(out, x(*to), y, &format!("↻ {text}")),
        Row::Arrow { from, to, text, is_lost } => {
            let (start, way) = (x(*from), (x(*to) - x(*from)).signum());
            let end = x(*to) - if *is_lost { 16 * way } else { 0 };
            let tip = if *is_lost {
                "m-4 -4l8 8m0 -8l-8 8".to_owned()
            } else {
                format!("l{} -4m0 8l{} -4", -7 * way, 7 * way)
            };
            put!(out, r#"<path d="M{start} {}H{end}{tip}" fill="none" stroke="{EDGE}"/>"#, y + 4);
            label(out, end - way * (x(1) - x(0)) / 2 + if *is_lost { 16 * way } else { 0 }, y - 1, text);
        }
        Row::Note(column, text) => label(out, x(*column), y, text),
        Row::State(column, text) => {
            let (x, half) = (x(*column), SMALL.width(&shortened(text, LONGEST_TEXT)) / 2 + 8);
            put!(
                out,
                r##"<rect x="{}" y="{}" width="{}" height="18" rx="6" fill="#eef3fa" stroke="{EDGE}"/>"##,
                x - half,
                y - 13,
                2 * half
            );
            put!(
                out,
                r#"<text x="{x}" y="{y}"><title>{}</title>{}</text>"#,
                xml(text),
                xml(&shortened(text, LONGEST_TEXT))
            );
        }
        Row::Divider(text) => {
            put!(
                out,
                r#"<path d="M{left} {}H{}" stroke="{MUTED}" stroke-dasharray="4 3"/>"#,
                y - 4,
                width - MARGIN
            );
            label(out, (left + width) / 2, y, text);
        }
    }
}
