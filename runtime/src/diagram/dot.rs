//! Writes a diagram in Graphviz's language. Frames are clusters.

use super::svg::tint;
use super::text::{Block, indent, put};
use super::tree::{Step, Tree};
use super::{Diagram, Line, Node, Shape, Tip};

pub(super) fn render(diagram: &Diagram) -> String {
    let tree = Tree::new(diagram);
    let mut has_edges = vec![false; diagram.nodes.len()];
    for edge in &diagram.edges {
        (has_edges[edge.from], has_edges[edge.to]) = (true, true);
    }

    let mut out = String::new();
    put!(out, "digraph {} {{", quote(Block::of_node(&diagram.nodes[0], &[]).main.join(" ").lines()));
    put!(out, "  graph [newrank=true, fontname=Helvetica, fontsize=12, labeljust=l];");
    put!(out, "  node [fontname=Helvetica, fontsize=12, fillcolor=white, height=0.4];");
    put!(out, "  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];");
    let mut depth = 1;
    for &step in &tree.steps {
        let pad = indent(depth);
        match step {
            Step::Leaf(id) => put!(out, "{pad}n{id} [{}];", leaf(diagram, &diagram.nodes[id])),
            Step::Open(id) => {
                let node = &diagram.nodes[id];
                let mut text = Block::of_node(node, &[]);
                let name = quote(text.main.iter().map(String::as_str));
                text.mark_parallel(node);
                let (label, style, fill) = (quote(text.lines()), style(diagram, node), tint(node.heat * 0.3));
                put!(out, "{pad}subgraph cluster_{id} {{");
                put!(out, "{pad}  graph [label={label}, style={style}, fillcolor=\"{fill}\"];");
                // An edge cut off at a cluster's border leaves its label adrift, so edges end at a tag.
                if has_edges[id] {
                    put!(out, "{pad}  n{id} [label={name}, shape=tab, fontsize=10, height=0.25, width=0];");
                }
                depth += 1;
            }
            Step::Close => {
                depth -= 1;
                put!(out, "{}}}", indent(depth));
            }
        }
    }
    for edge in &diagram.edges {
        let text = Block::of_edge(edge);
        let mut attributes = Vec::new();
        if !text.is_empty() {
            let padded: Vec<_> = text.lines().map(|line| format!(" {line} ")).collect();
            attributes.push(format!("label={}", quote(padded.iter().map(String::as_str))));
        }
        if edge.line == Line::Dashed {
            attributes.push("style=dashed".to_owned());
        }
        match edge.tip {
            Tip::Arrow => {}
            Tip::Dot => attributes.push("arrowhead=dot".to_owned()),
            Tip::Ring => attributes.push("arrowhead=odot".to_owned()),
            Tip::None => attributes.push("arrowhead=none".to_owned()),
        }
        let list =
            if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(", ")) };
        put!(out, "  n{} -> n{}{list};", edge.from, edge.to);
    }
    out + "}\n"
}

fn leaf(diagram: &Diagram, node: &Node) -> String {
    let text = Block::of_node(node, &[]);
    let label = quote(text.lines());
    let count = (node.tokens > 0).then(|| node.tokens.to_string());
    let circle = |mark: Option<&str>| {
        format!("shape=circle, margin=0, width=0.4, label={}", quote(mark.into_iter().chain(text.lines())))
    };
    let solid = |shape: &str| format!("{shape}, label=\"\", xlabel={label}, style=filled, fillcolor=black");
    let shape = match node.shape {
        Shape::Initial => return solid("shape=point, width=0.12, height=0.12"),
        Shape::Bar => return solid("shape=box, width=0.5, height=0.06"),
        Shape::State | Shape::Parallel | Shape::Component | Shape::Transition => {
            format!("shape=box, label={label}")
        }
        Shape::Final => format!("shape=box, peripheries=2, label={label}"),
        Shape::Choice => format!("shape=diamond, margin=0, label={label}"),
        Shape::History => circle(Some("H")),
        Shape::DeepHistory => circle(Some("H*")),
        Shape::Place => circle(count.as_deref()),
    };
    let fill = if node.heat > 0.0 { format!(", fillcolor=\"{}\"", tint(node.heat)) } else { String::new() };
    format!("{shape}, style={}{fill}", style(diagram, node))
}

fn style(diagram: &Diagram, node: &Node) -> &'static str {
    match node.shape {
        _ if diagram.is_region(node) => "\"rounded,dashed,filled\"",
        Shape::State | Shape::Parallel | Shape::Final => "\"rounded,filled\"",
        _ => "filled",
    }
}

/// Graphviz reads backslash escapes and HTML entities even inside quotes.
fn quote<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let escape = |line: &str| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.map(escape).collect::<Vec<_>>().join("\\n"))
}
