//! Charts as plain data. The build script and the test both make them from the same seeds.

pub mod edits;
mod generate;
mod source;
mod twins;

/// The first `FLAT` seeds make one chart each, and the others a chart with sub-charts.
pub fn generate(seed: u64) -> Chart {
    if seed < FLAT { generate::generate(seed) } else { twins::generate(seed) }
}

pub const FLAT: u64 = 300;

pub const COUNT: u64 = FLAT + 30;

/// The events are `E0(serial)`, `E1(serial)` and so on.
pub const EVENTS: usize = 4;

pub type Id = usize;

pub const ROOT: Id = 0;

/// The nodes are in document order, and the first is the chart itself.
pub struct Chart {
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    #[default]
    State,
    Parallel,
    Final,
    History,
    DeepHistory,
    Choice,
}

#[derive(Default)]
pub struct Node {
    pub kind: Kind,
    pub parent: Option<Id>,
    pub children: Vec<Id>,
    /// The targets of a state's `initial` or of a history's default; empty if none is written.
    pub initial: Vec<Id>,
    pub transitions: Vec<Transition>,
    pub entry: Block,
    pub exit: Block,
    pub defers: Option<usize>,
    /// Whether it has a `let`, which starts at 0.
    pub has_variable: bool,
    /// Whether it is compiled as a chart of its own, which its parent runs. The interpreter takes it in place.
    pub is_sub_chart: bool,
}

/// What a block does after it has noted its own name.
#[derive(Clone, Copy, Default)]
pub enum Block {
    #[default]
    Nothing,
    Raise(usize),
    NoteIsIn(Id),
    /// Adds one to this state's variable, and notes it.
    Count(Id),
}

pub struct Transition {
    pub trigger: Trigger,
    pub guard: Option<Guard>,
    pub targets: Vec<Id>,
    pub is_local: bool,
    pub block: Block,
}

#[derive(Clone, PartialEq)]
pub enum Trigger {
    /// Binds the serial number of one of these events.
    On(Vec<usize>),
    OnAny,
    After(u64),
    Every(u64),
    Always,
    Done,
    Branch,
}

#[derive(Clone, Copy)]
pub enum Guard {
    Coin(u64),
    IsIn(Id),
    IsEven(Id),
}

impl Kind {
    pub fn is_history(self) -> bool {
        matches!(self, Self::History | Self::DeepHistory)
    }

    pub fn is_state(self) -> bool {
        matches!(self, Self::State | Self::Parallel | Self::Final)
    }
}

impl Chart {
    pub fn kind(&self, id: Id) -> Kind {
        self.nodes[id].kind
    }

    /// Whether it has few states: it counts nothing and keeps no events.
    pub fn is_finite(&self) -> bool {
        let counts = |node: &Node| {
            let blocks = node.transitions.iter().map(|transition| transition.block);
            blocks.chain([node.entry, node.exit]).any(|block| matches!(block, Block::Count(_)))
        };
        !self.nodes.iter().any(|node| node.defers.is_some() || node.is_sub_chart || counts(node))
    }

    /// The proper ancestors, innermost first.
    pub fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self.nodes[id].parent, |&outer| self.nodes[outer].parent)
    }

    pub fn is_descendant(&self, inner: Id, outer: Id) -> bool {
        self.ancestors(inner).any(|ancestor| ancestor == outer)
    }

    pub fn child_states(&self, id: Id) -> Vec<Id> {
        self.nodes[id].children.iter().copied().filter(|&child| self.kind(child).is_state()).collect()
    }
}
