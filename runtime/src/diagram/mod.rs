//! Pictures of models, as SVG, Graphviz DOT or Mermaid.
//!
//! A [`Diagram`] is a directed graph whose nodes may hold other nodes. It knows no formalism: statecharts,
//! coupled models and Petri nets are all drawn through the calls below, and so can yours be.
//!
//! ```
//! use scaena::diagram::{Diagram, Edge, Node, Shape};
//!
//! let mut door = Diagram::new("Door");
//! let shut = door.add(Node::new(Shape::State, "Shut"));
//! let latched = door.add(Node::new(Shape::State, "Latched").inside(shut));
//! let open = door.add(Node::new(Shape::State, "Open").note("entry / light.on()"));
//! door.connect(Edge::new(latched, open).label("Pull"));
//! door.connect(Edge::new(open, shut).label("after 30 s"));
//!
//! assert!(door.svg().contains(r#"data-node="Latched""#));
//! ```

#[cfg(feature = "experiment")]
mod compose;
mod dot;
mod layout;
mod mermaid;
#[cfg(feature = "check")]
pub(crate) mod sequence;
mod svg;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod tree;
pub(crate) mod xml_writer;

use std::io;
use std::path::Path;

/// A directed graph with nested nodes. See the [module](self) for an example.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Parents come before their children. The first is the canvas, named by the title.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

/// The node that holds the top-level nodes.
const CANVAS: usize = 0;

/// A node of the [`Diagram`] that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

/// How a node is drawn. A node that holds others is a frame, whatever its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A rounded box: a state or a phase.
    State,
    /// A rounded box whose child states are drawn as dashed regions.
    Parallel,
    /// A rounded box with a double border.
    Final,
    /// A dot. The layout starts from it.
    Initial,
    /// An H in a circle.
    History,
    /// An H* in a circle.
    DeepHistory,
    /// A diamond.
    Choice,
    /// A square-cornered box: an actor, or an atomic or coupled model.
    Component,
    /// A circle with a count of [tokens](Node::tokens).
    Place,
    /// A small box: a timed transition of a net.
    Transition,
    /// A solid bar: an immediate transition of a net, or a fork.
    Bar,
}

/// How an edge's line is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line {
    /// The default.
    Solid,
    /// For what happens by itself, such as an internal transition in DEVS.
    Dashed,
}

/// What an edge has at its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tip {
    /// The default.
    Arrow,
    /// A filled circle, for a read arc.
    Dot,
    /// A hollow circle, for an inhibitor arc.
    Ring,
    /// Nothing.
    None,
}

/// A node to [add](Diagram::add) to a diagram.
#[derive(Clone, Debug)]
#[must_use]
pub struct Node {
    shape: Shape,
    name: String,
    key: String,
    parent: usize,
    notes: Vec<String>,
    tokens: u64,
    heat: f64,
}

impl Node {
    /// A top-level node whose key is its name. The name may be empty.
    pub fn new(shape: Shape, name: impl Into<String>) -> Self {
        let name = name.into();
        Self { shape, key: name.clone(), name, parent: CANVAS, notes: Vec::new(), tokens: 0, heat: 0.0 }
    }

    /// Puts the node inside another.
    pub fn inside(mut self, parent: NodeId) -> Self {
        self.parent = parent.0;
        self
    }

    /// Sets the key by which [`Diagram::set_heat`] and the SVG's `data-node` know the node. An empty key is none.
    pub fn key(mut self, key: impl Into<String>) -> Self {
        self.key = key.into();
        self
    }

    /// Adds small text under the name. A note of more than eight lines is shortened.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the count shown in a [`Shape::Place`].
    pub fn tokens(mut self, tokens: u64) -> Self {
        self.tokens = tokens;
        self
    }

    /// Tints the node, from not at all at 0 to fully at 1. Other values are clamped, and NaN is 0.
    pub fn heat(mut self, heat: f64) -> Self {
        self.heat = clamp_heat(heat);
        self
    }
}

fn clamp_heat(heat: f64) -> f64 {
    if heat > 0.0 { heat.min(1.0) } else { 0.0 }
}

/// An edge to [connect](Diagram::connect) in a diagram.
#[derive(Clone, Debug)]
#[must_use]
pub struct Edge {
    from: usize,
    to: usize,
    more_targets: Vec<usize>,
    label: String,
    detail: String,
    line: Line,
    tip: Tip,
}

impl Edge {
    /// A solid arrow. The two nodes may be at any depths, one inside the other, or the same.
    pub fn new(from: NodeId, to: NodeId) -> Self {
        Self {
            from: from.0,
            to: to.0,
            more_targets: Vec::new(),
            label: String::new(),
            detail: String::new(),
            line: Line::Solid,
            tip: Tip::Arrow,
        }
    }

    /// Adds a target. The edge then forks at a bar.
    pub fn also_to(mut self, target: NodeId) -> Self {
        self.more_targets.push(target.0);
        self
    }

    /// Sets the text on the edge: an event, a pair of ports or a weight. It wraps, and is never shortened.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    /// Sets fainter text under the label, such as an action. More than eight lines are shortened.
    pub fn detail(mut self, detail: impl Into<String>) -> Self {
        self.detail = detail.into();
        self
    }

    /// Sets the style of the line.
    pub fn line(mut self, line: Line) -> Self {
        self.line = line;
        self
    }

    /// Sets the mark at the target.
    pub fn tip(mut self, tip: Tip) -> Self {
        self.tip = tip;
        self
    }
}

impl Diagram {
    /// An empty diagram. The title names the document and is not drawn.
    pub fn new(title: impl Into<String>) -> Self {
        Self { nodes: vec![Node::new(Shape::Component, title).key("")], edges: Vec::new() }
    }

    /// Adds a node. Where the edges leave a choice, earlier nodes are drawn higher and further left.
    ///
    /// # Panics
    ///
    /// If the node's parent is an id that this diagram has not given out.
    #[track_caller]
    pub fn add(&mut self, node: Node) -> NodeId {
        self.check(node.parent);
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    /// Adds an edge.
    ///
    /// # Panics
    ///
    /// If one of its ends is an id that this diagram has not given out.
    #[track_caller]
    pub fn connect(&mut self, mut edge: Edge) {
        let mut targets = std::mem::take(&mut edge.more_targets);
        targets.insert(0, edge.to);
        self.check(targets.iter().fold(edge.from, |last, &target| last.max(target)));
        if targets.len() == 1 {
            return self.edges.push(edge);
        }
        let around = |around, &target: &usize| self.common_ancestor(around, self.nodes[target].parent);
        let parent = targets.iter().fold(edge.from, around);
        let fork = self.add(Node::new(Shape::Bar, "").inside(NodeId(parent)));
        let (line, tip) = (edge.line, edge.tip);
        self.edges.push(Edge { to: fork.0, tip: Tip::None, ..edge });
        self.edges.extend(targets.into_iter().map(|to| Edge::new(fork, NodeId(to)).line(line).tip(tip)));
    }

    /// Sets the [heat](Node::heat) of every node with this key, and says whether there is one.
    pub fn set_heat(&mut self, key: &str, heat: f64) -> bool {
        let mut found = false;
        for node in self.nodes.iter_mut().filter(|node| !key.is_empty() && node.key == key) {
            node.heat = clamp_heat(heat);
            found = true;
        }
        found
    }

    /// Lays the diagram out and returns one `<svg>` element, to save or to put inside HTML.
    ///
    /// The element has no ids and no style sheet, so a page can hold several. A node with a key is a
    /// `<g data-node="key">`, and the count of a place is the `<text data-tokens>` in that group. Text that was
    /// shortened is whole in a `<title>`. These CSS variables apply, on the page or on one node's group:
    ///
    /// | Variable | Sets |
    /// |---|---|
    /// | `--scaena-paper` | the background |
    /// | `--scaena-frame`, `--scaena-node` | the fill of frames and of other nodes |
    /// | `--scaena-border`, `--scaena-edge` | outlines and edges |
    /// | `--scaena-text`, `--scaena-muted` | names and labels; notes and details |
    /// | `--scaena-hot`, `--scaena-heat` | the colour of the tint, and its strength from 0 to 1 |
    ///
    /// There is no limit on nodes or depth. Once the edges together have passed 25,000 rows of nodes, each
    /// further long edge is written in its source as a note, `label → Target`, and has no line.
    #[must_use]
    pub fn svg(&self) -> String {
        svg::render(self)
    }

    /// The diagram in Graphviz's language, for `dot`.
    ///
    /// The edges of a frame end at a tag inside it, which bears its name.
    #[must_use]
    pub fn dot(&self) -> String {
        dot::render(self)
    }

    /// The diagram as a Mermaid flowchart, which unlike a state diagram can join nodes of different frames.
    ///
    /// The edges of a frame end at a tag inside it, which bears its name and notes. Unless it is configured
    /// otherwise, Mermaid refuses more than 500 edges or 50,000 characters. A [`Tip::Ring`] becomes a cross.
    #[must_use]
    pub fn mermaid(&self) -> String {
        mermaid::render(self).0
    }

    /// Writes the diagram in the format of the path's extension: `.svg`, `.dot` or `.gv`, `.mmd` or `.mermaid`.
    ///
    /// # Errors
    ///
    /// If the extension is another, or the file cannot be written. The message names the path.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        let failure = |kind, cause: &dyn std::fmt::Display| {
            io::Error::new(kind, format!("cannot save the diagram as `{}`: {cause}", path.display()))
        };
        let format = Self::format_of(path).map_err(|cause| failure(io::ErrorKind::InvalidInput, &cause))?;
        crate::files::save(path, &format(self)).map_err(|error| failure(error.kind(), &error))
    }

    /// What the reader of a file of this name should know before opening it.
    #[cfg(any(feature = "experiment", feature = "petri-files"))]
    pub(crate) fn note_for(&self, path: &Path) -> Option<String> {
        let extension = path.extension()?.to_ascii_lowercase();
        (extension == "mmd" || extension == "mermaid").then(|| mermaid::render(self).1)?
    }

    pub(crate) fn format_of(path: &Path) -> Result<fn(&Self) -> String, &'static str> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("svg") => Ok(Self::svg),
            Some("dot" | "gv") => Ok(Self::dot),
            Some("mmd" | "mermaid") => Ok(Self::mermaid),
            _ => Err("the name must end in .svg, .dot, .gv, .mmd or .mermaid"),
        }
    }

    #[track_caller]
    fn check(&self, node: usize) {
        assert!(node < self.nodes.len(), "a node id of another diagram was used in `{}`", self.title());
    }

    pub(crate) fn title(&self) -> &str {
        &self.nodes[CANVAS].name
    }

    /// The innermost node that is or holds both.
    fn common_ancestor(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            (a, b) = (self.nodes[a.max(b)].parent, a.min(b));
        }
        a
    }

    /// Whether the node is one of the regions of a parallel state.
    fn is_region(&self, node: &Node) -> bool {
        self.nodes[node.parent].shape == Shape::Parallel
            && matches!(node.shape, Shape::State | Shape::Parallel)
    }
}
