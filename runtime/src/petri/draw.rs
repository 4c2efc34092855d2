//! A net as a diagram.

use super::{ArcKind, Interval, Net, Servers, Timing, TransitionInfo};
use crate::diagram::{Diagram, Edge, Node, Shape, Tip};

impl Net {
    /// A picture of the net with its initial marking. Each node's key is its name.
    ///
    /// An immediate transition is a bar, and any other a box. A read arc ends in a dot, and an inhibitor
    /// arc in a ring.
    pub fn diagram(&self) -> Diagram {
        let mut diagram = Diagram::new(&self.name);
        let mut places = Vec::new();
        for place in &self.places {
            let notes = place.is_input.then(|| "input".to_owned());
            places.push(
                diagram.add(node(Shape::Place, &place.name, place.label(), notes).tokens(place.tokens)),
            );
        }
        for info in &self.transitions {
            let is_immediate = info.timing == Timing::Immediate && !info.is_triggered;
            let shape = if is_immediate { Shape::Bar } else { Shape::Transition };
            let transition = diagram.add(node(shape, &info.name, info.label(), self.notes(info)));
            for kind in ArcKind::ALL {
                for arc in info.arcs(kind) {
                    let place = places[arc.place.index()];
                    let edge = match kind {
                        ArcKind::Input => Edge::new(place, transition),
                        ArcKind::Output => Edge::new(transition, place),
                        ArcKind::Read => Edge::new(place, transition).tip(Tip::Dot),
                        ArcKind::Inhibitor => Edge::new(place, transition).tip(Tip::Ring),
                    };
                    let weight = (arc.weight > 1).then(|| arc.weight.to_string());
                    let label: Vec<_> =
                        weight.into_iter().chain(arc.interval.map(|it| it.to_string())).collect();
                    diagram.connect(edge.label(label.join(" ")));
                }
            }
        }
        diagram
    }

    fn notes(&self, info: &TransitionInfo) -> impl Iterator<Item = String> {
        let timing = match info.timing {
            Timing::Immediate | Timing::Within(Interval::ANY) => None,
            Timing::Within(interval) => Some(interval.to_string()),
            Timing::Exponential { rate } => {
                Some(format!("rate {}", info.rate_formula().unwrap_or(&rate.to_string())))
            }
            Timing::After => Some("after a delay".into()),
            Timing::Stream(rule) => Some(match rule.master() {
                Some(master) => format!("{}({})", rule.name(), self[master].name),
                None => rule.name().into(),
            }),
        };
        let servers = match info.servers {
            Servers::Limited(1) => None,
            Servers::Limited(count) => Some(format!("{count} servers")),
            Servers::Unlimited => Some("unlimited servers".into()),
        };
        let below: Vec<_> = info.outranks.iter().map(|&below| self[below].name()).collect();
        let notes = [
            timing,
            servers,
            (info.priority != 0).then(|| format!("priority {}", info.priority)),
            (!below.is_empty()).then(|| format!("outranks {}", below.join(", "))),
            (info.weight != 1.0).then(|| format!("weight {}", info.weight)),
            info.weight_formula().map(|formula| format!("weight {formula}")),
            info.guard_formula().map(|formula| format!("if {formula}")),
            info.is_guarded.then(|| "guarded".into()),
            info.is_triggered.then(|| "on a message".into()),
        ];
        notes.into_iter().flatten()
    }
}

/// A label takes the name's place, and the name becomes the first note.
fn node(shape: Shape, name: &str, label: Option<&str>, notes: impl IntoIterator<Item = String>) -> Node {
    let node = match label {
        Some(label) => Node::new(shape, label).key(name).note(name),
        None => Node::new(shape, name),
    };
    notes.into_iter().fold(node, Node::note)
}
