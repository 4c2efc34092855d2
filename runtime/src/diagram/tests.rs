use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::layout::{Layout, Rect};
use super::tree::Tree;
use super::*;

const SHAPES: [Shape; 11] = [
    Shape::State,
    Shape::Parallel,
    Shape::Final,
    Shape::Initial,
    Shape::History,
    Shape::DeepHistory,
    Shape::Choice,
    Shape::Component,
    Shape::Place,
    Shape::Transition,
    Shape::Bar,
];

const TEXTS: [&str; 10] = [
    "",
    "Go",
    "</script>",
    "a\"b",
    "]]> &amp; <!-- \\N",
    "缓冲区 é",
    "after self.time_to_failure [self.queue.len() > 3 && cx.now() < self.end]",
    "AVeryLongNameWithNoPlaceAtAllToBreakItAndThenSomeMoreOfIt",
    "two\nlines",
    "`%%{ $$x$$ #35; |",
];

fn random_diagram(seed: u64) -> Diagram {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut below = |end: usize| rng.random_range(0..end);
    let mut diagram = Diagram::new(TEXTS[below(TEXTS.len())]);
    let count = 1 + below(12);
    let nesting = below(4);
    let mut ids: Vec<NodeId> = Vec::new();
    for _ in 0..count {
        let mut node =
            Node::new(SHAPES[below(SHAPES.len())], TEXTS[below(TEXTS.len())]).tokens(below(2000) as u64);
        if below(3) == 0 {
            node = node.note(TEXTS[below(TEXTS.len())].repeat(1 + below(4)));
        }
        if !ids.is_empty() && below(4) < nesting {
            node = node.inside(ids[below(ids.len())]);
        }
        ids.push(diagram.add(node));
    }
    for _ in 0..below(2 * count + 2) {
        let mut edge = Edge::new(ids[below(count)], ids[below(count)]).label(TEXTS[below(TEXTS.len())]);
        match below(8) {
            0 => edge = edge.also_to(ids[below(count)]),
            1 => edge = edge.detail(TEXTS[below(TEXTS.len())]).tip(Tip::Ring).line(Line::Dashed),
            _ => {}
        }
        diagram.connect(edge);
    }
    diagram
}

fn overlap(a: Rect, b: Rect) -> bool {
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height
}

fn within(inner: Rect, outer: Rect) -> bool {
    outer.x <= inner.x
        && outer.y <= inner.y
        && inner.x + inner.width <= outer.x + outer.width
        && inner.y + inner.height <= outer.y + outer.height
}

fn between(a: (i64, i64), b: (i64, i64)) -> Rect {
    Rect { x: a.0.min(b.0), y: a.1.min(b.1), width: (a.0 - b.0).abs(), height: (a.1 - b.1).abs() }
}

/// The shape and its caption.
fn extent(layout: &Layout, node: usize) -> Rect {
    let (body, (width, height)) = (layout.figures[node].body, layout.figures[node].caption());
    let height = height.max(body.height);
    Rect { x: body.x, y: body.y - (height - body.height) / 2, width: body.width + width, height }
}

/// What nothing may be drawn over: a frame's title, or all of another node.
fn solid(layout: &Layout, node: usize) -> Rect {
    let figure = &layout.figures[node];
    let (width, height) = figure.header();
    if figure.is_frame { Rect { width, height, ..figure.body } } else { extent(layout, node) }
}

fn check_layout(diagram: &Diagram, case: &str) {
    let (layout, tree) = (Layout::new(diagram), Tree::new(diagram));
    let holds = |outer, inner| diagram.common_ancestor(outer, inner) == outer;
    let nodes = 1..diagram.nodes.len();
    for node in nodes.clone() {
        let (parent, rect) = (diagram.nodes[node].parent, extent(&layout, node));
        assert!(within(rect, layout.figures[parent].body), "{case}: node {node} sticks out");
        assert!(
            parent == CANVAS || !overlap(rect, solid(&layout, parent)),
            "{case}: node {node} hides a title"
        );
        for &sibling in tree.children[parent].iter().filter(|&&sibling| sibling < node) {
            assert!(!overlap(rect, extent(&layout, sibling)), "{case}: nodes {node} and {sibling} overlap");
        }
    }
    let mut drawn: Vec<Rect> = Vec::new();
    for (id, (edge, route)) in diagram.edges.iter().zip(&layout.routes).enumerate() {
        let lines: Vec<Rect> = route.points.windows(2).map(|pair| between(pair[0], pair[1])).collect();
        assert!(lines.iter().all(|line| line.width == 0 || line.height == 0), "{case}: edge {id} slants");
        for (node, point) in [(edge.from, route.points[0]), (edge.to, route.points[lines.len()])] {
            let (figure, body) = (&layout.figures[node], layout.figures[node].body);
            let on_border = !figure.is_box() || point.1 == body.y || point.1 == body.y + body.height;
            assert!(within(between(point, point), body) && on_border, "{case}: edge {id} misses {node}");
        }
        for node in nodes.clone() {
            let is_related = holds(node, edge.from) || holds(node, edge.to);
            if !is_related || layout.figures[node].is_box() {
                let obstacle = if is_related { solid(&layout, node) } else { extent(&layout, node) };
                assert!(
                    !lines.iter().any(|&line| overlap(line, obstacle)),
                    "{case}: edge {id} crosses {node}"
                );
            }
        }
        for (a, b) in lines.iter().flat_map(|a| drawn.iter().map(move |b| (a, b))) {
            let widened = Rect { x: a.x - 1, width: a.width + 2, ..*a };
            let heightened = Rect { y: a.y - 1, height: a.height + 2, ..*a };
            let shared = a.width + b.width == 0 && overlap(widened, *b)
                || a.height + b.height == 0 && overlap(heightened, *b);
            assert!(!shared, "{case}: edge {id} shares a line with another");
        }
        for (other, labelled) in layout.routes.iter().enumerate().filter(|(_, other)| !other.text.is_empty())
        {
            if other != id {
                assert!(
                    !lines.iter().any(|&line| overlap(line, labelled.label)),
                    "{case}: edge {id} crosses a label"
                );
                assert!(!overlap(route.label, labelled.label), "{case}: labels {id} and {other} overlap");
            }
        }
        if !route.text.is_empty() {
            assert!(within(route.label, layout.figures[route.frame].body), "{case}: label {id} sticks out");
            for node in nodes.clone() {
                let obstacle =
                    if holds(node, route.frame) { solid(&layout, node) } else { extent(&layout, node) };
                assert!(!overlap(route.label, obstacle), "{case}: label {id} overlaps node {node}");
            }
        }
        drawn.extend(lines);
    }
}

/// The text of each group, without the white space that wrapping changes.
fn group_texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).expect("the SVG is well-formed");
    let text = |group: roxmltree::Node| {
        let texts = group.children().filter(|child| child.has_tag_name("text"));
        texts.filter_map(|text| text.text()).flat_map(str::split_whitespace).collect()
    };
    document.descendants().filter(|node| node.has_tag_name("g")).map(text).collect()
}

fn flat(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Diagram {
    let mut diagram = Diagram::new("flat");
    let ids: Vec<_> = (0..count).map(|n| diagram.add(Node::new(Shape::State, format!("S{n}")))).collect();
    edges.into_iter().for_each(|(from, to)| diagram.connect(Edge::new(ids[from], ids[to]).label("Go")));
    diagram
}

#[test]
fn nothing_overlaps_in_random_diagrams() {
    for seed in 0..60 {
        check_layout(&random_diagram(seed), &format!("seed {seed}"));
    }
}

#[test]
fn crossing_edges_never_share_a_line() {
    check_layout(&flat(8, (0..4).flat_map(|a| (4..8).map(move |b| (a, b)))), "complete bipartite");
}

#[test]
fn every_name_and_label_is_in_the_svg_as_text() {
    for seed in 100..120 {
        let diagram = random_diagram(seed);
        let svg = diagram.svg();
        let names = diagram.nodes[1..].iter().map(|node| &node.name);
        let wanted: Vec<_> = names.chain(diagram.edges.iter().map(|edge| &edge.label)).collect();
        let groups = group_texts(&svg);
        assert_eq!(groups.len(), wanted.len());
        for (group, text) in groups.iter().zip(wanted) {
            assert!(group.contains(&text.split_whitespace().collect::<String>()), "seed {seed}: {text}");
        }
        assert!(!svg.contains("</script") && !svg.contains(" id=") && !svg.contains("<style"));
    }
}

#[test]
fn output_is_the_same_every_time() {
    assert_eq!(random_diagram(7).svg(), random_diagram(7).svg());
}

#[test]
fn a_tree_is_drawn_without_crossings() {
    let layout = Layout::new(&flat(31, (1..31).map(|child| ((child - 1) / 2 * 7 % 31, child * 7 % 31))));
    let lines = |edge: usize| layout.routes[edge].points.windows(2).map(|pair| between(pair[0], pair[1]));
    for (a, b) in (0..30).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(!lines(a).any(|one| lines(b).any(|other| overlap(one, other))), "edges {a} and {b} cross");
    }
}

#[test]
fn keys_heat_and_tokens_can_be_found_by_a_script() {
    let mut diagram = Diagram::new("net");
    diagram.add(Node::new(Shape::Place, "queue\u{0}").key("a\"b\n").tokens(3).heat(f64::NAN));
    assert!(diagram.svg().contains("var(--scaena-heat,0.000)"));
    assert!(diagram.set_heat("a\"b\n", 7.0) && !diagram.set_heat("queue", 1.0));
    let svg = diagram.svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let group = document.descendants().find(|node| node.attribute("data-node") == Some("a\"b\n")).unwrap();
    assert_eq!(group.children().find(|node| node.has_attribute("data-tokens")).unwrap().text(), Some("3"));
    assert!(group.children().any(|node| node.attribute("fill-opacity") == Some("1.000")));
}

#[test]
fn a_wrapped_note_hangs_under_its_first_line() {
    let node = Node::new(Shape::State, "A").note("self.count += 1; ".repeat(7)).note("exit");
    let lines = text::Block::of_node(&node, &[]).small;
    let hanging: Vec<_> = lines.iter().map(|line| line.starts_with('\u{A0}')).collect();
    assert_eq!(hanging, [false, true, true, false]);
}

#[test]
fn a_long_action_is_shortened_and_kept_in_a_title() {
    let mut diagram = Diagram::new("long");
    let (state, action) = (diagram.add(Node::new(Shape::State, "A")), "self.count += 1; ".repeat(40));
    diagram.connect(Edge::new(state, state).label("Go").detail(&action));
    let svg = diagram.svg();
    assert!(svg.contains("…</text>") && svg.contains(&format!("<title>Go&#10;{action}</title>")));
}

#[test]
fn an_empty_diagram_is_a_blank_picture() {
    assert!(group_texts(&Diagram::new("").svg()).is_empty());
}

#[test]
fn deep_nesting_needs_no_stack() {
    let mut diagram = Diagram::new("deep");
    let top = diagram.add(Node::new(Shape::State, "top"));
    let bottom = (0..2000).fold(top, |parent, _| diagram.add(Node::new(Shape::State, "S").inside(parent)));
    diagram.connect(Edge::new(bottom, top).label("Out"));
    let render = move || [diagram.svg(), diagram.dot(), diagram.mermaid()];
    let outputs = std::thread::Builder::new().stack_size(128 << 10).spawn(render).unwrap().join().unwrap();
    assert!(outputs.iter().all(|output| output.contains("Out")));
}

#[test]
fn edges_past_the_budget_become_notes() {
    let diagram = flat(240, (1..240).flat_map(|state| [(state - 1, state), (state, 0)]));
    let svg = diagram.svg();
    let (lines, notes) = (svg.matches(">Go<").count(), svg.matches(">Go → S0<").count());
    assert!(notes > 0 && lines + notes == diagram.edges.len(), "{lines} lines and {notes} notes");
}

#[test]
fn dot_and_mermaid_keep_text_as_text() {
    let mut diagram = Diagram::new("t");
    let frame = diagram.add(Node::new(Shape::State, "Outer"));
    let inner = diagram.add(Node::new(Shape::State, "a\"b\\N</script>&").inside(frame));
    diagram.connect(Edge::new(frame, inner).label("x|y"));
    assert!(diagram.dot().contains(r#"label="a\"b\\N</script>&amp;""#));
    let mermaid = diagram.mermaid();
    assert!(mermaid.contains(r##"n2("a#34;b#92;N#60;/script#62;#38;")"##), "{mermaid}");
    assert!(mermaid.contains(r#"n1 -->|"x#124;y"| n2"#), "{mermaid}");
}

#[test]
fn save_picks_the_format_by_extension() {
    let (diagram, folder) = (flat(2, [(0, 1)]), tempfile::tempdir().unwrap());
    for (name, text) in [("a.SVG", diagram.svg()), ("a.dot", diagram.dot()), ("a.mmd", diagram.mermaid())] {
        diagram.save(folder.path().join(name)).unwrap();
        assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text);
    }
    let error = diagram.save(folder.path().join("a.png")).unwrap_err().to_string();
    assert!(error.ends_with("a.png`: the name must end in .svg, .dot, .gv, .mmd or .mermaid"), "{error}");
    assert!(!folder.path().join("a.png").exists());
    assert!(diagram.save(folder.path().join("missing/a.svg")).unwrap_err().to_string().contains("missing"));
}

#[test]
#[should_panic(expected = "a node id of another diagram was used in `empty`")]
fn a_foreign_id_is_refused_at_the_call() {
    let foreign = Diagram::new("other").add(Node::new(Shape::State, "A"));
    Diagram::new("empty").connect(Edge::new(foreign, foreign));
}
