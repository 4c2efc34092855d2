//! Files as other tools write and read them.

use scaena::diagram::{Diagram, Edge, Node, Shape};
use scaena::petri::Net;

fn pnml(kind: &str, objects: &str) -> Result<Net, String> {
    Net::from_pnml(&format!(r#"<pnml><net id="n" type="{kind}">{objects}</net></pnml>"#))
        .map_err(|error| error.to_string())
}

fn tina(text: &str) -> Net {
    Net::from_tina(text).unwrap()
}

#[test]
fn a_read_arc_is_written_as_a_loop_and_an_inhibitor_arc_as_pm4py_reads_it() {
    let net = tina("pl p (2) pl key (2) tr t p key?2 stop?-1 -> q");
    let text = net.pnml().unwrap();
    assert_eq!(text, include_str!("fixtures/extras-2.pnml"));
    assert_eq!(Net::from_pnml(&text).unwrap(), net);
    let as_others_see_it = Net::from_pnml(&text.replace("Scaena", "Another")).unwrap();
    assert_eq!(as_others_see_it, tina("net net pl p (2) pl key (2) tr t p key*2 stop?-1 -> q key*2"));
    assert!(text.contains("<arctype><text>inhibitor</text></arctype>"));
}

#[test]
fn what_other_tools_would_misread_gets_a_note() {
    for (text, file, note) in [
        ("tr t p key?1 -> q", "a.pnml", None),
        ("tr t [1,2] p key?1 -> q", "a.pnml", Some("a read arc that a loop cannot stand for")),
        ("tr t p p?2 -> q", "a.pnml", Some("a read arc that a loop cannot stand for")),
        ("tr t p stop?-1 -> q", "a.pnml", Some("such as SNAKES")),
        ("tr t p stop?-2 -> q", "a.pnml", Some("pm4py takes for 1")),
        ("pl p (1) tr a [1,3] p -> p tr b [1,3] p -> p pr a > b", "a.net", Some("in TINA, `a` holds back")),
        ("pl p (1) tr a [2,2] p -> p tr b [1,3] p -> p pr a > b", "a.net", None),
    ] {
        let notes = tina(text).file_notes(file).concat();
        assert!(note.map_or(notes.is_empty(), |note| notes.contains(note)), "{text}: {notes}");
        assert_eq!(tina(text).tina().unwrap().contains("# Note: in TINA"), notes.contains("in TINA, `a`"));
    }
}

#[test]
fn an_unknown_type_of_net_is_refused() {
    let error = pnml("http://www.yawlfoundation.org/yawlschema", "").unwrap_err();
    assert!(error.contains("is not known to be that of a place/transition net"), "{error}");
}

#[test]
fn yaspers_arcs_are_read_and_its_xor_is_refused() {
    let yasper = |objects: &str| {
        pnml("http://www.yasper.org/specs/epnml-1.1", &format!(r#"<place id="p"/>{objects}"#))
    };
    let with_arc = |kind| {
        yasper(&format!(
            r#"<transition id="t"/><arc id="a" source="t" target="p"><type><text>{kind}</text></type></arc>"#
        ))
    };
    assert_eq!(with_arc("inhibitor"), Ok(tina("net n tr t p?-1 ->")));
    assert_eq!(with_arc("biflow"), Ok(tina("net n tr t p -> p")));
    assert!(
        yasper(r#"<transition id="t"><type><text>XOR</text></type></transition>"#)
            .unwrap_err()
            .contains("XOR")
    );
}

#[test]
fn tinas_names_are_shown_beside_its_ids() {
    let place = r#"<place id="p-60E4-2"><name><text>idle</text></name><initialMarking><text>1</text></initialMarking></place>"#;
    let net = pnml("http://www.laas.fr/tina/tpn", place).unwrap();
    assert!(net.analysis().deadlock_free().to_string().ends_with("marking: p-60E4-2 (idle)"));
}

#[test]
fn pipes_priority_of_a_timed_transition_is_ignored() {
    let transition = |id, timed, priority| {
        format!(
            r#"<transition id="{id}"><rate><value>1</value></rate><timed><value>{timed}</value></timed><priority><value>{priority}</value></priority></transition>"#
        )
    };
    let net = pnml(
        "P/T net",
        &[transition("a", true, 5), transition("b", true, 1), transition("c", false, 1)].concat(),
    );
    assert!(net.unwrap().analysis().classes().is_ok());
}

#[test]
fn other_formats_are_named() {
    for (text, format) in
        [("p 120.0 50.0 p0 1 n\nh line\n", ".ndr"), ("PLACE p, q;", "LoLA"), ("|0|\n|\n", "GreatSPN")]
    {
        assert!(Net::from_tina(text).unwrap_err().to_string().contains(format));
    }
}

#[test]
fn mermaid_keeps_a_direction_in_a_label_and_says_when_it_is_too_large() {
    let mut diagram = Diagram::new("Map");
    let [a, b] = ["go direction LR", "b"].map(|name| diagram.add(Node::new(Shape::State, name)));
    (0..500).for_each(|_| diagram.connect(Edge::new(a, b)));
    assert!(diagram.mermaid().contains("go #100;irection LR") && !diagram.mermaid().contains("%%"));
    diagram.connect(Edge::new(a, b));
    assert!(diagram.mermaid().starts_with("flowchart TB\n  %% Mermaid draws up to 500 edges"));
    let net = tina(&(0..251).map(|number| format!("tr t{number} p -> q\n")).collect::<String>());
    assert!(net.file_notes("a.mmd").concat().contains("this has 502"));
}
