//! Writes a diagram as a Mermaid flowchart. Frames are subgraphs.

use super::svg::tint;
use super::text::{Block, indent, put};
use super::tree::{Step, Tree};
use super::{Diagram, Line, Node, Shape, Tip};

/// Mermaid's default limits, which only the page that shows a diagram can raise.
const MOST_EDGES: usize = 500;
const MOST_CHARACTERS: usize = 50_000;

/// The text, and a note if Mermaid will not draw it. The text then has that note as a comment.
pub(super) fn render(diagram: &Diagram) -> (String, Option<String>) {
    let text = flowchart(diagram);
    let edges: usize = diagram.edges.iter().map(|edge| if edge.from == edge.to { 2 } else { 1 }).sum();
    let characters = text.encode_utf16().count();
    let note = (edges > MOST_EDGES || characters > MOST_CHARACTERS).then(|| {
        format!(
            "Mermaid draws up to {MOST_EDGES} edges and {MOST_CHARACTERS} characters, and this has {edges} and {characters}; \
             raise its `maxEdges` and `maxTextSize`, or write SVG"
        )
    });
    (note.as_ref().map(|note| text.replacen('\n', &format!("\n  %% {note}\n"), 1)).unwrap_or(text), note)
}

fn flowchart(diagram: &Diagram) -> String {
    let tree = Tree::new(diagram);
    let mut has_edges = vec![false; diagram.nodes.len()];
    let mut loops = vec![Vec::new(); diagram.nodes.len()];
    for (id, edge) in diagram.edges.iter().enumerate() {
        (has_edges[edge.from], has_edges[edge.to]) = (true, true);
        if edge.from == edge.to {
            loops[edge.from].push(id);
        }
    }

    let (mut out, mut styles) = ("flowchart TB\n".to_owned(), String::new());
    let mut depth = 1;
    for &step in &tree.steps {
        let (Step::Leaf(id) | Step::Open(id)) = step else {
            depth -= 1;
            put!(out, "{}end", indent(depth));
            continue;
        };
        let node = &diagram.nodes[id];
        let mut text = Block::of_node(node, &[]);
        text.mark_parallel(node);
        let dashes = if diagram.is_region(node) { ",stroke-dasharray:6 4" } else { "" };
        if tree.is_frame(id) {
            put!(
                out,
                "{}subgraph f{id} [{}]",
                indent(depth),
                quote([text.main.join(" ").as_str()].into_iter())
            );
            put!(styles, "  style f{id} fill:{},stroke:#5b6775,color:#1b232e{dashes}", tint(node.heat * 0.3));
            depth += 1;
            put!(out, "{}direction TB", indent(depth));
            // Mermaid drops some edges that end at a subgraph, and has room for one line in its title.
            if has_edges[id] || !text.small.is_empty() {
                put!(out, "{}n{id}[[{}]]", indent(depth), quote(text.lines()));
            }
        } else {
            put!(out, "{}n{id}{}", indent(depth), leaf(node, &text));
            if matches!(node.shape, Shape::Initial | Shape::Bar) && text.is_empty() {
                put!(styles, "  style n{id} fill:#44546a,stroke:#44546a");
            } else if node.heat > 0.0 || !dashes.is_empty() {
                put!(styles, "  style n{id} fill:{},color:#1b232e{dashes}", tint(node.heat));
            }
        }
        // Mermaid draws only one loop on a node, so each passes through a node that is its label.
        for &edge in &loops[id] {
            put!(out, "{}e{edge}[{}]", indent(depth), quote(Block::of_edge(&diagram.edges[edge]).lines()));
            put!(styles, "  style e{edge} fill:none,stroke-dasharray:2 2");
        }
    }
    for (id, edge) in diagram.edges.iter().enumerate() {
        let (from, to, text) = (edge.from, edge.to, Block::of_edge(edge));
        let (plain, stem) = if edge.line == Line::Dashed { ("-.-", "-.-") } else { ("---", "--") };
        // Mermaid has no hollow circle, so a cross stands for it.
        let arrow = match edge.tip {
            Tip::Arrow => format!("{stem}>"),
            Tip::Dot => format!("{stem}o"),
            Tip::Ring => format!("{stem}x"),
            Tip::None => plain.to_owned(),
        };
        if from == to {
            put!(out, "  n{from} {plain} e{id} {arrow} n{to}");
        } else if text.is_empty() {
            put!(out, "  n{from} {arrow} n{to}");
        } else {
            put!(out, "  n{from} {arrow}|{}| n{to}", quote(text.lines()));
        }
    }
    out + &styles
}

fn leaf(node: &Node, text: &Block) -> String {
    let label = quote(text.lines());
    let circle = |mark: Option<&str>| format!("(({}))", quote(mark.into_iter().chain(text.lines())));
    match node.shape {
        Shape::State | Shape::Parallel => format!("({label})"),
        Shape::Final => format!("((({label})))"),
        Shape::Initial => circle(None),
        Shape::History => circle(Some("H")),
        Shape::DeepHistory => circle(Some("H*")),
        Shape::Place => circle((node.tokens > 0).then(|| node.tokens.to_string()).as_deref()),
        Shape::Choice => format!("{{{label}}}"),
        Shape::Component | Shape::Transition | Shape::Bar => format!("[{label}]"),
    }
}

/// Mermaid reads HTML, Markdown, formulas, icons and directives inside quotes, so most punctuation is encoded.
fn quote<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let escape = |line: &str| {
        let mut out = String::new();
        for c in line.chars() {
            if c.is_ascii_punctuation() && !"(),./=?'".contains(c) {
                out += &format!("#{};", u32::from(c));
            } else {
                out.push(c);
            }
        }
        // Mermaid takes any line that holds `direction LR` for that statement.
        out.replace("direction", "#100;irection")
    };
    let text = lines.map(escape).collect::<Vec<_>>().join("<br>");
    format!("\"{}\"", if text.is_empty() { " " } else { &text })
}
