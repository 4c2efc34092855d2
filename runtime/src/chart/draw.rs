//! Turns a chart's tables into a diagram.

use super::table::{self, Id, Kind, NONE, Note, ROOT, Tree, Trigger};
use crate::diagram::{Diagram, Edge, Line, Node, NodeId, Shape};

/// The chart is the outermost frame. The key of each node is its name, which in a sub-chart follows that of the state
/// that runs it.
pub(crate) fn diagram(tree: &Tree) -> Diagram {
    with_missed(tree, &|_, _| false)
}

/// Says of an edge of a chart or a sub-chart whether no test took it.
type IsMissed<'a> = &'a dyn Fn(&Tree, Id) -> bool;

/// The edges that were missed are dashed and say so, and their sources are tinted.
pub(crate) fn with_missed(tree: &Tree, is_missed: IsMissed<'_>) -> Diagram {
    let mut diagram = Diagram::new(tree.table.node(ROOT).name);
    add(&mut diagram, tree, None, "", is_missed);
    diagram
}

fn add(diagram: &mut Diagram, tree: &Tree, host: Option<NodeId>, prefix: &str, is_missed: IsMissed<'_>) {
    let Tree { table, text, inner } = tree;
    let mut notes = vec![Vec::new(); table.nodes.len()];
    for &(node, note, text) in text.notes {
        notes[usize::from(node)].push(match note {
            Note::Parameter => text.to_owned(),
            Note::Let => format!("let {text}"),
            Note::Entry => format!("entry {}", action(text)),
            Note::Exit => format!("exit {}", action(text)),
            Note::Defer => format!("defer {text}"),
            Note::Invariant => format!("invariant {text}"),
            Note::Run => format!("run {text}"),
            Note::Return => format!("return {text}"),
        });
    }
    let all = || {
        (0..).zip(table.edges).zip(text.labels).map(|((id, edge), parts)| (edge, parts, is_missed(tree, id)))
    };
    let edges = || all().filter(|(edge, ..)| edge.trigger != Trigger::ImpliedDefault);
    let label =
        |edge, parts, is_missed| format!("{}{}", if is_missed { "MISSED: " } else { "" }, label(edge, parts));
    let mut heat = vec![0.0; table.nodes.len()];
    edges().filter(|edge| edge.2).for_each(|(edge, ..)| heat[usize::from(edge.source)] = 0.6);
    for (edge, parts, is_missed) in edges().filter(|(edge, ..)| edge.targets.is_empty()) {
        notes[usize::from(edge.source)].push(match edge.trigger {
            Trigger::Task => label(edge, parts, false),
            _ => format!("{} / {}", label(edge, parts, is_missed), statements(parts[2])),
        });
    }

    let chart = table.node(ROOT).name;
    let mut ids: Vec<NodeId> = Vec::new();
    for (node, notes) in table.nodes.iter().zip(notes) {
        let name = node.name.rsplit('.').next().unwrap_or_default();
        let mut drawn =
            notes.into_iter().fold(Node::new(shape(node.kind), name).heat(heat[ids.len()]), Node::note);
        if node.parent != NONE {
            drawn = drawn.inside(ids[usize::from(node.parent)]).key(format!("{prefix}{}", node.name));
        } else if let Some(host) = host {
            drawn = drawn.inside(host).key("");
        } else if table.nodes[1..].iter().any(|state| state.name == chart) {
            drawn = drawn.key("");
        }
        ids.push(diagram.add(drawn));
    }
    for (edge, parts, is_missed) in edges() {
        let mut targets = edge.targets.iter().map(|&target| ids[usize::from(target)]);
        let Some(first) = targets.next() else { continue };
        let mut source = ids[usize::from(edge.source)];
        if edge.trigger == Trigger::Initial {
            source = diagram.add(Node::new(Shape::Initial, "").inside(source));
        }
        let drawn = targets.fold(Edge::new(source, first), Edge::also_to);
        diagram.connect(
            drawn
                .line(if is_missed { Line::Dashed } else { Line::Solid })
                .label(label(edge, parts, is_missed))
                .detail(action(parts[2])),
        );
    }
    for &(host, tree) in *inner {
        add(
            diagram,
            tree,
            Some(ids[usize::from(host)]),
            &format!("{prefix}{}.", table.node(host).name),
            is_missed,
        );
    }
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
        Trigger::Task => "task",
    };
    let guard = if guard.is_empty() { String::new() } else { format!("[{guard}]") };
    let is_local = edge.scope == edge.source && edge.source != ROOT;
    let words = [
        keyword,
        cause,
        &guard,
        if edge.resumes { "(resumes)" } else { "" },
        if is_local { "(local)" } else { "" },
        if edge.preempts { "(preempts)" } else { "" },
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
    use super::table::{Table, Text};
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
        table::Edge { source, trigger, targets, scope, resumes: false, preempts: false, is_guarded: false }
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
        places: &[0, 1],
    };

    pub const TEXT: Text = Text {
        #[cfg(feature = "check")]
        place: ("", 0),
        #[cfg(feature = "check")]
        lines: &[],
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
        let svg = diagram(&Tree { table: &TABLE, text: &TEXT, inner: &[] }).svg();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let keys: Vec<_> = document.descendants().filter_map(|node| node.attribute("data-node")).collect();
        assert_eq!(keys, TABLE.nodes.iter().map(|node| node.name).collect::<Vec<_>>());
    }

    #[test]
    fn eventless_transitions_are_in_every_format() {
        let diagram = diagram(&Tree { table: &TABLE, text: &TEXT, inner: &[] });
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
