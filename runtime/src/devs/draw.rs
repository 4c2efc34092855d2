//! Turns an atomic's table into a diagram.

use super::table::{Cause, Table};
use crate::diagram::{Diagram, Edge, Line, Node, Shape};

/// Internal transitions are dashed, as is usual for DEVS. The key of each node is its phase's name.
pub(super) fn phases(table: &Table) -> Diagram {
    let mut diagram = Diagram::new(table.name);
    let frame = diagram.add(Node::new(Shape::State, table.name));
    let add = |(index, &(name, time_advance, output)): (usize, &(&str, &str, &str))| {
        let timing =
            if time_advance.is_empty() { "passive".to_owned() } else { format!("after {time_advance}") };
        let output = (!output.is_empty()).then(|| format!("output {output}"));
        let kept = table.transitions.iter().filter(|(from, to, ..)| *from == index && to.is_none());
        let notes =
            [timing].into_iter().chain(output).chain(kept.map(|(.., method)| format!("keep on {method}")));
        diagram.add(notes.fold(Node::new(Shape::State, name).inside(frame), Node::note))
    };
    let phases: Vec<_> = table.phases.iter().enumerate().map(add).collect();
    let start = diagram.add(Node::new(Shape::Initial, "").inside(frame));
    table.initial.iter().for_each(|&phase| diagram.connect(Edge::new(start, phases[phase])));
    for &(from, to, cause, method) in table.transitions {
        let Some(to) = to else { continue };
        let edge = Edge::new(phases[from], phases[to]);
        diagram.connect(match cause {
            Cause::Internal => edge.label(method).line(Line::Dashed),
            Cause::External => edge.label(method),
            Cause::Confluent => edge.label(format!("confluent {method}")),
        });
    }
    diagram
}
