//! The diagrams of a chart that went through the macro.

use scaena::prelude::*;

statechart! {
    chart Flow(u8) on () {
        state Outer {
            state Left { state A { always if *self < 3 => Pick; } }
            choice Pick { if *self == 0 => A; else => B; }
            state Right { done => A; state B { on _ => End; } final End; }
        }
    }
}

#[test]
fn transitions_with_no_event_are_drawn_in_every_format() {
    let diagram = Flow::diagram();
    let svg = diagram.svg();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let svg_text: String = svg
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .flat_map(|text| text.descendants())
        .filter_map(|node| node.text())
        .collect();
    for drawing in [svg_text, diagram.dot(), diagram.mermaid()] {
        for label in ["always", "else", "done"] {
            assert!(drawing.contains(label), "no `{label}` in {drawing}");
        }
    }
}

#[test]
fn scxml_has_them_too() {
    let text = Flow::scxml();
    let document = roxmltree::Document::parse(&text).unwrap();
    let transitions: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("transition"))
        .map(|node| {
            [
                node.parent().unwrap().attribute("id"),
                node.attribute("event"),
                node.attribute("cond"),
                node.attribute("target"),
            ]
        })
        .collect();
    for expected in [
        [Some("A"), None, Some("*self < 3"), Some("Pick")],
        [Some("Pick"), None, None, Some("B")],
        [Some("Right"), Some("done.state.Right"), None, Some("A")],
    ] {
        assert!(transitions.contains(&expected), "no {expected:?} in {text}");
    }
}
