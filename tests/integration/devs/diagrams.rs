//! Phase and coupling diagrams.

use scaena::diagram::Diagram;
use scaena::prelude::*;

use crate::cases::{devstone, processors};

fn keys(diagram: &Diagram) -> Vec<String> {
    let svg = diagram.svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let mut keys: Vec<_> =
        document.descendants().filter_map(|node| node.attribute("data-node")).map(str::to_owned).collect();
    keys.sort();
    keys.dedup();
    keys
}

/// The lines of the DOT text that are edges.
fn edges(diagram: &Diagram) -> Vec<String> {
    diagram.dot().lines().filter(|line| line.contains(" -> ")).map(str::to_owned).collect()
}

#[test]
fn components_nest_by_scope_and_edges_name_their_ports() {
    let model = Model::new();
    processors::model::build(&Default::default(), &model).unwrap();
    let diagram = model.diagram();
    let expected = ["", ".generator", ".transducer", "_processor"];
    assert_eq!(
        keys(&diagram),
        ["fast", "slow"].map(|line| expected.map(|end| format!("{line}{end}"))).concat()
    );
    let edges = edges(&diagram);
    assert_eq!(edges.len(), 10);
    for (label, count) in
        [("job → arrived", 2), ("job → job", 4), ("done → solved", 2), ("solved → solved", 2)]
    {
        assert_eq!(edges.iter().filter(|edge| edge.contains(label)).count(), count, "{label}");
    }
}

#[test]
fn adapters_are_passed_over_and_removed_components_left_out() {
    let model = Model::new();
    let (orders, gone) = (model.port::<u8>("<orders>"), model.add("gone", devstone::model::Stone::default()));
    let stone = model.nested("shop").add("stone", devstone::model::Stone::default());
    model.connect(orders, model.delayed(model.adapt(stone.input, usize::from), 1.0));
    model.connect(stone.output, gone.input);
    model.connect(stone.output, model.nested("shop").probe());
    model.probe::<u8>();
    model.remove(gone.id());
    let mut run = Simulation::new(model);
    run.run().unwrap();

    let diagram = run.model().diagram();
    assert_eq!(keys(&diagram), ["<orders>", "shop", "shop.stone"]);
    assert_eq!(diagram.dot().matches("Probe").count(), 1);
    let [delayed, plain] = &edges(&diagram)[..] else { panic!("{}", diagram.dot()) };
    assert!(delayed.contains("→ input") && delayed.contains("dashed"), "{delayed}");
    assert!(plain.contains("output →") && !plain.contains("dashed"), "{plain}");
}

#[test]
fn a_deep_hierarchy_is_drawn_without_recursion() {
    let model = Model::new();
    devstone::model::build(&model, devstone::model::Kind::Li, 1, 10_000);
    assert_eq!(edges(&model.diagram()).len(), 2 + 2 * 10_000);
}

#[test]
fn a_phase_diagram_has_every_phase_and_transition() {
    let diagram = processors::model::Processor::diagram();
    assert_eq!(keys(&diagram), ["Busy", "Idle", "Processor"]);
    let edges = edges(&diagram);
    assert_eq!(edges.len(), 3);
    assert!(edges.iter().any(|edge| edge.contains("accept(job)") && !edge.contains("dashed")));
    assert!(edges.iter().any(|edge| edge.contains("rest") && edge.contains("dashed")));
}
