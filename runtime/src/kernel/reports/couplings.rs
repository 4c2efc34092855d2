//! The coupling diagram of a model.

use std::collections::HashMap;

use crate::diagram::{Diagram, Edge, Line, Node, NodeId, Shape};
use crate::kernel::names::{Name, Names};
use crate::kernel::{ActorId, Kernel, Model, Role};

/// Full names grow with the depth, so nodes below this one have no key.
const DEEPEST_KEY: usize = 100;

impl Model {
    /// The whole model as it is now: its named components, nested by scope, and the couplings between them.
    ///
    /// An edge bears the names of the ports at its ends, and is dashed if it is [`delayed`](Self::delayed). The
    /// ports of a scope lie on its frame. An unnamed actor, such as a probe, is drawn if a coupling leads to it.
    /// What an actor sends to an address that it holds passes no coupling, and has no edge. Down to 100 scopes
    /// deep, the key of a node is its full name.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// let model = Model::new();
    /// let orders = model.scope("shop", |shop| shop.port::<u32>("orders"));
    /// model.connect(orders, model.probe());
    /// assert!(model.diagram().svg().contains(r#"data-node="shop""#));
    /// ```
    pub fn diagram(&self) -> Diagram {
        let kernels: Vec<_> = self.kernel.with_partitions().collect();
        let names: Vec<_> = kernels.iter().map(|kernel| kernel.names.borrow()).collect();
        let named_in = |kernel: &&Kernel| {
            let mut named = kernel.present_actors();
            named.retain(|&id| id != kernel.owner() && kernel.header(id).serial.get() == 0);
            named.sort_by_key(|&id| kernel.header(id).name.get());
            named
        };
        let named: Vec<_> = kernels.iter().flat_map(named_in).collect();
        let mut drawing = Drawing {
            partitions: kernels
                .iter()
                .zip(&names)
                .map(|(kernel, names)| (kernel.number, (*kernel, &**names)))
                .collect(),
            diagram: Diagram::new("Couplings"),
            frames: HashMap::new(),
            ends: HashMap::new(),
        };
        named.iter().for_each(|&id| _ = drawing.end(id));
        named.iter().for_each(|&id| drawing.couple(id));
        drawing.diagram
    }
}

/// Where an edge meets a node, with the name of the port if that is not the node itself.
type End<'a> = (NodeId, Option<&'a str>);

struct Drawing<'a> {
    /// By the numbers of their kernels.
    partitions: HashMap<u32, (&'a Kernel, &'a Names)>,
    diagram: Diagram,
    /// The node and the depth of each scope and component, by the hash of its full name.
    frames: HashMap<u64, (NodeId, usize)>,
    ends: HashMap<ActorId, End<'a>>,
}

impl<'a> Drawing<'a> {
    fn role(&self, id: ActorId) -> Role {
        self.partitions[&id.kernel()].0.table(id.actor_type()).role(id.row.index())
    }

    fn add(
        &mut self,
        node: Node,
        (names, name): (&Names, Name),
        around: Option<(NodeId, usize)>,
    ) -> (NodeId, usize) {
        let depth = around.map_or(0, |(_, depth)| depth + 1);
        let node = node.key(if depth <= DEEPEST_KEY { names.full(name) } else { String::new() });
        (self.diagram.add(if let Some((frame, _)) = around { node.inside(frame) } else { node }), depth)
    }

    /// The node of a scope, after those of the scopes around it. `None` for the model itself.
    fn frame(&mut self, names: &Names, mut scope: Name) -> Option<(NodeId, usize)> {
        let mut missing = Vec::new();
        while scope != Name::default() && !self.frames.contains_key(&names.hash(scope)) {
            missing.push(scope);
            scope = names.split(scope).0;
        }
        let mut around = self.frames.get(&names.hash(scope)).copied();
        for scope in missing.into_iter().rev() {
            let frame = self.add(Node::new(Shape::Component, names.split(scope).1), (names, scope), around);
            self.frames.insert(names.hash(scope), frame);
            around = Some(frame);
        }
        around
    }

    fn end(&mut self, id: ActorId) -> End<'a> {
        if let Some(&known) = self.ends.get(&id) {
            return known;
        }
        let (kernel, names) = self.partitions[&id.kernel()];
        let (header, role) = (kernel.header(id), self.role(id));
        let (name, is_named) = (header.name.get(), header.serial.get() == 0);
        let (scope, text) = if is_named { names.split(name) } else { (name, "") };
        let end = match (role, self.frame(names, scope)) {
            (Role::Component(kind), around) if is_named => {
                let frame = match self.frames.get(&names.hash(name)) {
                    Some(&frame) => frame,
                    None => self.add(Node::new(Shape::Component, text).note(kind), (names, name), around),
                };
                self.frames.insert(names.hash(name), frame);
                (frame.0, None)
            }
            (Role::Component(kind), around) => {
                let node = Node::new(Shape::Component, kind).key("");
                (self.diagram.add(around.into_iter().fold(node, |node, (frame, _)| node.inside(frame))), None)
            }
            (_, Some((frame, _))) => (frame, Some(text)),
            (_, None) => (self.add(Node::new(Shape::State, text), (names, name), None).0, None),
        };
        self.ends.insert(id, end);
        end
    }

    /// Follows adapters and delays to a receiver that is still there.
    fn receiver(&self, mut to: ActorId) -> Option<(ActorId, Line)> {
        let mut line = Line::Solid;
        while self.partitions.get(&to.kernel()).is_some_and(|(kernel, _)| kernel.is_present(to)) {
            let Role::Adapter { to: next, is_delayed } = self.role(to) else { return Some((to, line)) };
            (to, line) = (next, if is_delayed { Line::Dashed } else { line });
        }
        None
    }

    fn couple(&mut self, from: ActorId) {
        let (source, output) = self.end(from);
        let receivers: Vec<_> = self.partitions[&from.kernel()]
            .0
            .wiring
            .targets(from)
            .into_iter()
            .filter_map(|to| self.receiver(to))
            .collect();
        for (to, line) in receivers {
            let (target, input) = self.end(to);
            let label = match (output, input) {
                (Some(output), Some(input)) => format!("{output} → {input}"),
                (Some(output), None) => format!("{output} →"),
                (None, Some(input)) => format!("→ {input}"),
                (None, None) => String::new(),
            };
            self.diagram.connect(Edge::new(source, target).label(label).line(line));
        }
    }
}
