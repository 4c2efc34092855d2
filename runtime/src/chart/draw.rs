//! Turns a chart's tables into a diagram.

use super::table::{self, Kind, NONE, Note, ROOT, Table, Text, Trigger};
use crate::diagram::{Diagram, Edge, Node, NodeId, Shape};

/// The chart is the outermost frame. The key of each node is its name.
pub(crate) fn diagram(table: &Table, text: &Text) -> Diagram {
    let mut notes = vec![Vec::new(); table.nodes.len()];
    for &(node, note, text) in text.notes {
        notes[usize::from(node)].push(match note {
            Note::Parameter => text.to_owned(),
            Note::Let => format!("let {text}"),
            Note::Entry => format!("entry {}", action(text)),
            Note::Exit => format!("exit {}", action(text)),
            Note::Defer => format!("defer {text}"),
        });
    }
    let edges =
        || table.edges.iter().zip(text.labels).filter(|(edge, _)| edge.trigger != Trigger::ImpliedDefault);
    for (edge, parts) in edges().filter(|(edge, _)| edge.targets.is_empty()) {
        notes[usize::from(edge.source)].push(format!("{} / {}", label(edge, parts), statements(parts[2])));
    }

    let chart = table.node(ROOT).name;
    let mut diagram = Diagram::new(chart);
    let mut ids: Vec<NodeId> = Vec::new();
    for (node, notes) in table.nodes.iter().zip(notes) {
        let mut drawn = notes.into_iter().fold(Node::new(shape(node.kind), node.name), Node::note);
        if node.parent != NONE {
            drawn = drawn.inside(ids[usize::from(node.parent)]);
        } else if table.nodes[1..].iter().any(|state| state.name == chart) {
            drawn = drawn.key("");
        }
        ids.push(diagram.add(drawn));
    }
    for (edge, parts) in edges() {
        let mut targets = edge.targets.iter().map(|&target| ids[usize::from(target)]);
        let Some(first) = targets.next() else { continue };
        let mut source = ids[usize::from(edge.source)];
        if edge.trigger == Trigger::Initial {
            source = diagram.add(Node::new(Shape::Initial, "").inside(source));
        }
        let drawn = targets.fold(Edge::new(source, first), Edge::also_to);
        diagram.connect(drawn.label(label(edge, parts)).detail(action(parts[2])));
    }
    diagram
}

fn shape(kind: Kind) -> Shape {
    match kind {
        Kind::State => Shape::State,
        Kind::Parallel => Shape::Parallel,
        Kind::Final => Shape::Final,
        Kind::History => Shape::History,
        Kind::DeepHistory => Shape::DeepHistory,
        Kind::Choice => Shape::Choice,
    }
}

fn label(edge: &table::Edge, &[cause, guard, _]: &[&str; 3]) -> String {
    let keyword = match edge.trigger {
        Trigger::Initial | Trigger::Default | Trigger::ImpliedDefault => return String::new(),
        Trigger::Branch if guard.is_empty() => "else",
        Trigger::Branch | Trigger::On => "",
        Trigger::After => "after",
        Trigger::Every => "every",
        Trigger::When => "when",
        Trigger::Always => "always",
        Trigger::Done => "done",
    };
    let guard = if guard.is_empty() { String::new() } else { format!("[{guard}]") };
    let is_local = edge.scope == edge.source && edge.source != ROOT;
    let words = [
        keyword,
        cause,
        &guard,
        if edge.resumes { "(resumes)" } else { "" },
        if is_local { "(local)" } else { "" },
    ];
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

fn action(block: &str) -> String {
    if block.is_empty() { String::new() } else { format!("/ {}", statements(block)) }
}

fn statements(block: &str) -> &str {
    block.trim().trim_end_matches(';')
}

#[cfg(test)]
pub(super) mod tests {
    use super::table::Id;
    use super::*;

    const fn node(name: &'static str, kind: Kind, parent: Id, last: Id, initial: Id) -> table::Node {
        let (region, record, timers) = (0, NONE, (0, 0));
        table::Node {
            name,
            kind,
            parent,
            last,
            region,
            initial,
            record,
            timers,
            awaits_done: false,
            watches: false,
        }
    }

    const fn edge(source: Id, trigger: Trigger, targets: &'static [Id], scope: Id) -> table::Edge {
        table::Edge { source, trigger, targets, scope, resumes: false }
    }

    /// A chart with one of everything.
    pub const TABLE: Table = Table {
        nodes: &[
            node("Lamp", Kind::State, NONE, 10, 0),
            node("Off", Kind::State, 0, 1, NONE),
            node("On", Kind::Parallel, 0, 9, NONE),
            node("Light", Kind::State, 2, 6, 5),
            node("Dim", Kind::State, 3, 4, NONE),
            node("Lit", Kind::Final, 3, 5, NONE),
            node("Last", Kind::DeepHistory, 3, 6, 9),
            node("Fan", Kind::State, 2, 9, 10),
            node("Slow", Kind::State, 7, 8, NONE),
            node("Pick", Kind::Choice, 7, 9, NONE),
            node("Dead", Kind::Final, 0, 10, NONE),
        ],
        edges: &[
            edge(0, Trigger::Initial, &[1], 0),
            edge(0, Trigger::On, &[1], 0),
            edge(1, Trigger::On, &[6, 9], 0),
            edge(1, Trigger::On, &[], NONE),
            edge(2, Trigger::After, &[1], 0),
            edge(3, Trigger::Initial, &[4], 3),
            edge(3, Trigger::Done, &[8], 0),
            edge(4, Trigger::Always, &[5], 3),
            edge(4, Trigger::Every, &[], NONE),
            edge(6, Trigger::ImpliedDefault, &[4], 3),
            edge(7, Trigger::Initial, &[8], 7),
            edge(7, Trigger::On, &[8], 7),
            edge(9, Trigger::Branch, &[8], 7),
            edge(9, Trigger::Branch, &[10], 0),
        ],
        timers: &[4, 8],
    };

    pub const TEXT: Text = Text {
        notes: &[(2, Note::Entry, "log(\"<on>\");"), (4, Note::Defer, "Press")],
        labels: &[
            ["", "", ""],
            ["Reset | Fault", "", ""],
            ["Press(n)", "n < 3", "self.n = n;"],
            ["_", "", "self.lost += 1;"],
            ["TIMEOUT", "", ""],
            ["", "", ""],
            ["", "", ""],
            ["", "self.warm", ""],
            ["TICK", "self.cold", "self.heat();"],
            ["", "", ""],
            ["", "", ""],
            ["Calm", "", ""],
            ["", "self.ok", ""],
            ["", "", ""],
        ],
    };

    #[test]
    fn every_state_has_its_name_as_key() {
        let svg = diagram(&TABLE, &TEXT).svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let keys: Vec<_> = document.descendants().filter_map(|node| node.attribute("data-node")).collect();
        assert_eq!(keys, TABLE.nodes.iter().map(|node| node.name).collect::<Vec<_>>());
    }

    #[test]
    fn eventless_transitions_are_in_every_format() {
        let diagram = diagram(&TABLE, &TEXT);
        for text in [diagram.svg(), diagram.dot(), diagram.mermaid()] {
            for label in
                ["always", "done", "else", "after TIMEOUT", "every TICK", "Calm (local)", "defer Press"]
            {
                assert!(text.contains(label), "no `{label}` in {text}");
            }
        }
        // Of 14 edges, two are internal and one is implied, and the fork has two branches.
        assert_eq!(diagram.dot().matches(" -> ").count(), 13);
    }
}
