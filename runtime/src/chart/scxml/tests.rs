use roxmltree::{Document, Node};

use super::*;
use crate::chart::draw::tests::{TABLE, TEXT};

fn find<'a>(document: &'a Document, id: &str) -> Node<'a, 'a> {
    document.descendants().find(|node| node.attribute("id") == Some(id)).expect(id)
}

/// The event, condition, target and type of each of a state's transitions.
fn transitions<'a>(document: &'a Document, id: &str) -> Vec<[&'a str; 4]> {
    let children = find(document, id).children().filter(|child| child.has_tag_name("transition"));
    children
        .map(|child| ["event", "cond", "target", "type"].map(|name| child.attribute(name).unwrap_or("")))
        .collect()
}

#[test]
fn ids_are_unique_and_every_reference_resolves() {
    let text = scxml(&TABLE, &TEXT);
    let document = Document::parse(&text).unwrap();
    let ids: Vec<_> = document.descendants().filter_map(|node| node.attribute("id")).collect();
    assert_eq!(ids.iter().collect::<std::collections::BTreeSet<_>>().len(), ids.len());
    for node in document.descendants() {
        let references = ["target", "initial", "sendid"].into_iter().filter_map(|name| node.attribute(name));
        references.flat_map(str::split_whitespace).for_each(|id| assert!(ids.contains(&id), "{id}"));
    }
    for node in &TABLE.nodes[1..] {
        let parent = find(&document, node.name).parent().unwrap().attribute("id").unwrap();
        assert_eq!(parent.trim_end_matches("-chart"), TABLE.node(node.parent).name);
    }
    assert!(document.descendants().any(|node| node.text() == Some("log(\"<on>\");")));
}

#[test]
fn transitions_keep_their_meaning() {
    let text = scxml(&TABLE, &TEXT);
    let document = Document::parse(&text).unwrap();
    let of = |id| transitions(&document, id);
    assert_eq!(
        of("Lamp-chart"),
        [["Reset Fault", "", "Off", "internal"], ["done.state.Lamp-chart", "", "Lamp-chart-done", ""]]
    );
    assert_eq!(
        of("Off"),
        [
            ["Press", "let Press(n) = _event.data && (n < 3)", "Last Pick", ""],
            ["*", "!_event.name.contains('.')", "", ""]
        ]
    );
    assert_eq!(of("On"), [["timer.4", "", "Off", ""]]);
    assert_eq!(find(&document, "timer.4").attribute("delayexpr"), Some("TIMEOUT"));
    assert_eq!(of("Light"), [["done.state.Light", "", "Slow", ""]]);
    assert_eq!(
        of("Dim"),
        [["", "self.warm", "Lit", ""], ["timer.8", "self.cold", "", ""], ["timer.8", "", "", ""]]
    );
    assert_eq!(of("Last"), [["", "", "Dim", ""]]);
    assert_eq!(of("Fan"), [["Calm", "", "Slow", "internal"]]);
    assert_eq!(of("Pick"), [["", "self.ok", "Slow", ""], ["", "", "Dead", ""]]);
}

#[test]
fn patterns_give_their_variants_as_events() {
    for (pattern, names) in [
        ("Stop | Abort", "Stop Abort"),
        ("Key { code: 13 | 10, .. }", "Key"),
        ("ref e @ (Load(a @ 1..) | r#Drop)", "Load Drop"),
        ("Char(')' | '\\'') | Word(\"a|b)\")", "Char Word"),
        ("e @ _", "*"),
    ] {
        assert_eq!(events(pattern).0, names, "{pattern}");
    }
}

#[test]
fn the_data_model_is_one_that_every_tool_has() {
    let text = scxml(&TABLE, &TEXT);
    assert_eq!(Document::parse(&text).unwrap().root_element().attribute("datamodel"), Some("null"));
}
