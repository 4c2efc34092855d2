//! Draws a laid-out diagram.

use super::layout::figure::{CAPTION_GAP, Figure, NAME_INSET, NOTE_INSET, PARALLEL_TAG, TEXT_INSET};
use super::layout::{Layout, Rect, Route};
use super::text::{Font, NAME, SMALL, put, xml};
use super::{CANVAS, Diagram, Edge, Line, Node, Shape, Tip};

/// The name of a CSS variable and its fallback.
type Colour = (&'static str, &'static str);

const PAPER: Colour = ("paper", "#ffffff");
const FRAME: Colour = ("frame", "#f6f8fa");
const NODE: Colour = ("node", "#ffffff");
const BORDER: Colour = ("border", "#5b6775");
pub(super) const EDGE: Colour = ("edge", "#44546a");
pub(super) const TEXT: Colour = ("text", "#1b232e");
pub(super) const MUTED: Colour = ("muted", "#5f6b7a");
const HOT: Colour = ("hot", "#ff8a3d");

const CORNER: i64 = 6;

/// The fill of a node with this heat, for formats that cannot blend.
pub(super) fn tint(heat: f64) -> String {
    let blend = |hot: f64| (255.0 + (hot - 255.0) * 0.7 * heat).round() as u8;
    format!("#ff{:02x}{:02x}", blend(138.0), blend(61.0))
}

pub(super) fn render(diagram: &Diagram) -> String {
    let layout = Layout::new(diagram);
    let canvas = layout.figures[CANVAS].body;
    let Rect { width, height, .. } = canvas;
    let mut svg = Svg { out: String::new() };
    // The half-pixel shift puts one-pixel lines on whole pixels.
    put!(
        svg.out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="-.5 -.5 {width} {height}" role="img" aria-label="{}" font-family="Helvetica,Arial,'Liberation Sans',sans-serif" font-size="{}" fill="none">"#,
        xml(diagram.title()),
        SMALL.size,
    );
    put!(svg.out, "<{} {}/>", rect(canvas, -1, 0), paint(&[("fill", PAPER)]));
    let mut fills = vec![PAPER; diagram.nodes.len()];
    for (id, (node, figure)) in diagram.nodes.iter().zip(&layout.figures).enumerate().skip(1) {
        // Nested frames alternate, so that each stands out from the one around it.
        fills[id] = match (figure.is_frame, figure.shape) {
            (true, _) if fills[node.parent] == FRAME => PAPER,
            (true, _) | (_, Shape::Transition) => FRAME,
            (_, Shape::Initial | Shape::Bar) => EDGE,
            _ => NODE,
        };
        svg.node(node, figure, fills[id], diagram.is_region(node));
    }
    for (edge, route) in diagram.edges.iter().zip(&layout.routes) {
        svg.edge(edge, route, fills[route.frame], layout.figures[edge.from].is_frame);
    }
    svg.out + "</svg>\n"
}

struct Svg {
    out: String,
}

impl Svg {
    fn node(&mut self, node: &Node, figure: &Figure, fill: Colour, is_region: bool) {
        let Rect { x, y, width, height } = figure.body;
        let (centre, middle) = (x + width / 2, y + height / 2);
        let outline = match figure.shape {
            Shape::State | Shape::Parallel | Shape::Final => rect(figure.body, 0, 8),
            Shape::Component | Shape::Transition | Shape::Bar => rect(figure.body, 0, 1),
            Shape::Initial | Shape::History | Shape::DeepHistory | Shape::Place => {
                rect(figure.body, 0, height / 2)
            }
            Shape::Choice => format!(
                r#"path d="M{centre} {y}L{} {middle} {centre} {} {x} {middle}z""#,
                x + width,
                y + height
            ),
        };
        if node.key.is_empty() {
            put!(self.out, "<g>");
        } else {
            put!(self.out, r#"<g data-node="{}">"#, xml(&node.key));
        }
        self.title(figure.text.whole.as_deref());
        let dashes = if is_region { r#" stroke-dasharray="6 4""# } else { "" };
        put!(self.out, "<{outline}{dashes} {}/>", paint(&[("fill", fill), ("stroke", BORDER)]));
        if !node.key.is_empty() || node.heat > 0.0 {
            // A frame is tinted faintly, so that the heat of its contents still shows.
            let (most, heat, (name, hot)) = (if figure.is_frame { ".2" } else { ".7" }, node.heat, HOT);
            put!(
                self.out,
                r#"<{outline} opacity="{most}" fill="{hot}" fill-opacity="{heat:.3}" style="fill:var(--scaena-{name},{hot});fill-opacity:var(--scaena-heat,{heat:.3})"/>"#
            );
        }

        let mut mark = |attribute: &str, text: &str| {
            let (y, size, ink) = (middle + 5, NAME.size, paint(&[("fill", TEXT)]));
            put!(
                self.out,
                r#"<text{attribute} x="{centre}" y="{y}" text-anchor="middle" font-size="{size}" font-weight="bold" {ink}>{text}</text>"#
            );
        };
        match figure.shape {
            Shape::History => mark("", "H"),
            Shape::DeepHistory => mark("", "H*"),
            Shape::Place if node.tokens == 0 => mark(r#" data-tokens="""#, ""),
            Shape::Place => mark(r#" data-tokens="""#, &node.tokens.to_string()),
            Shape::Final => put!(self.out, "<{} {}/>", rect(figure.body, 3, 5), paint(&[("stroke", BORDER)])),
            _ => {}
        }

        if figure.is_box() {
            self.header(figure);
        } else {
            let (x, top) = (x + width + CAPTION_GAP, middle - figure.caption().1 / 2);
            let top = self.lines(&figure.text.main, (x, top), "start", SMALL, TEXT);
            self.lines(&figure.text.small, (x, top), "start", SMALL, MUTED);
        }
        put!(self.out, "</g>");
    }

    /// The name and notes of a box.
    fn header(&mut self, figure: &Figure) {
        let Rect { x, y, width, height } = figure.body;
        let (text, left) = (&figure.text, x + TEXT_INSET);
        let top = y + NAME_INSET + if figure.is_frame { 0 } else { (height - figure.header().1) / 2 };
        let flush_left = figure.is_frame || figure.shape == Shape::Parallel;
        let (name_x, anchor) = if flush_left { (left, "start") } else { (x + width / 2, "middle") };
        let bottom = self.lines(&text.main, (name_x, top), anchor, figure.font(), TEXT);
        if let (Shape::Parallel, Some(name)) = (figure.shape, text.main.last()) {
            let at = (left + NAME.width(name) + CAPTION_GAP, bottom - SMALL.line);
            self.lines(&[PARALLEL_TAG.to_owned()], at, "start", SMALL, MUTED);
        }
        if figure.is_frame {
            self.lines(&text.small, (left, bottom + NOTE_INSET), "start", SMALL, MUTED);
        } else if figure.shape == Shape::Transition {
            self.lines(&text.small, (name_x, bottom + NOTE_INSET), anchor, SMALL, MUTED);
        } else if !text.small.is_empty() {
            let (rule, ink) = (bottom + NAME_INSET - 2, paint(&[("stroke", BORDER)]));
            put!(self.out, r#"<path d="M{x} {rule}h{width}" opacity=".3" {ink}/>"#);
            self.lines(&text.small, (left, rule + NOTE_INSET), "start", SMALL, MUTED);
        }
    }

    fn edge(&mut self, edge: &Edge, route: &Route, background: Colour, from_frame: bool) {
        let [.., before, (x, y)] = route.points[..] else { return };
        let sign = (y - before.1).signum();
        let mut points = route.points.clone();
        if edge.tip != Tip::None {
            points[route.points.len() - 1].1 -= 7 * sign;
        }
        put!(self.out, "<g>");
        self.title(route.text.whole.as_deref());
        let dashes = if edge.line == Line::Dashed { r#" stroke-dasharray="4 3""# } else { "" };
        put!(self.out, r#"<path d="{}"{dashes} {}/>"#, rounded(&points), paint(&[("stroke", EDGE)]));
        // Other edges only cross a frame's border, so one that starts there says so.
        if from_frame {
            put!(
                self.out,
                r#"<circle cx="{}" cy="{}" r="2" {}/>"#,
                points[0].0,
                points[0].1,
                paint(&[("fill", EDGE)])
            );
        }
        match edge.tip {
            Tip::Arrow => {
                put!(self.out, r#"<path d="M{x} {y}l-3.5 {}h7z" {}/>"#, -8 * sign, paint(&[("fill", EDGE)]));
            }
            Tip::Dot | Tip::Ring => {
                let ink =
                    paint(&[("fill", if edge.tip == Tip::Dot { EDGE } else { NODE }), ("stroke", EDGE)]);
                put!(self.out, r#"<circle cx="{x}" cy="{}" r="3.5" {ink}/>"#, y - 4 * sign);
            }
            Tip::None => {}
        }
        if !route.text.is_empty() {
            let Rect { x, y, width, .. } = route.label;
            put!(self.out, "<{} {}/>", rect(route.label, 0, 4), paint(&[("fill", background)]));
            let top = self.lines(&route.text.main, (x + width / 2, y + 2), "middle", SMALL, TEXT);
            self.lines(&route.text.small, (x + width / 2, top), "middle", SMALL, MUTED);
        }
        put!(self.out, "</g>");
    }

    fn title(&mut self, text: Option<&str>) {
        if let Some(text) = text {
            put!(self.out, "<title>{}</title>", xml(text));
        }
    }

    /// Writes lines down from `top`, and returns where they end.
    fn lines(
        &mut self,
        lines: &[String],
        (x, mut top): (i64, i64),
        anchor: &str,
        font: Font,
        ink: Colour,
    ) -> i64 {
        let weight = if font.bold {
            format!(r#" font-size="{}" font-weight="bold""#, font.size)
        } else {
            String::new()
        };
        for line in lines {
            top += font.line;
            // Some renderers drop leading spaces of every kind.
            let (indent, line) = line.split_at(line.len() - line.trim_start().len());
            let x = x + if anchor == "start" { font.width(indent) } else { 0 };
            let (y, ink) = (top - 3, paint(&[("fill", ink)]));
            put!(
                self.out,
                r#"<text x="{x}" y="{y}" text-anchor="{anchor}"{weight} {ink}>{}</text>"#,
                xml(line)
            );
        }
        top
    }
}

/// Viewers that do not know CSS variables drop the style and use the plain attributes.
fn paint(properties: &[(&str, Colour)]) -> String {
    let (mut plain, mut style) = (String::new(), Vec::new());
    for (property, (name, fallback)) in properties {
        plain += &format!(r#"{property}="{fallback}" "#);
        style.push(format!("{property}:var(--scaena-{name},{fallback})"));
    }
    format!(r#"{plain}style="{}""#, style.join(";"))
}

fn rect(Rect { x, y, width, height }: Rect, inset: i64, radius: i64) -> String {
    let (x, y, width, height) = (x + inset, y + inset, width - 2 * inset, height - 2 * inset);
    format!(r#"rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}""#)
}

/// The path through points that are joined by upright and level lines, with its corners rounded.
fn rounded(points: &[(i64, i64)]) -> String {
    let mut path = format!("M{} {}", points[0].0, points[0].1);
    for corner in points.windows(3) {
        let (x, y) = corner[1];
        let [back, ahead] = [corner[0], corner[2]].map(|(other_x, other_y)| {
            let reach = |distance: i64| (distance / 2).clamp(-CORNER, CORNER);
            (x + reach(other_x - x), y + reach(other_y - y))
        });
        if corner[0].0 != corner[2].0 {
            path += &format!("L{} {}Q{x} {y} {} {}", back.0, back.1, ahead.0, ahead.1);
        }
    }
    let (x, y) = points[points.len() - 1];
    path + &format!("L{x} {y}")
}
