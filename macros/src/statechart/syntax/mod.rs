//! A chart as it is written.

mod attributes;
mod header;
mod items;

pub(super) use attributes::{Attributes, Lint};
pub(super) use header::Header;
use proc_macro2::{Group, Ident, Span};
use syn::{Expr, Type};

use crate::cfg::Invocation;
use crate::errors::Errors;
use crate::pattern::Pattern;
use crate::tokens::{Mentions, split_declaration};

pub(crate) struct Syntax {
    pub(crate) header: Header,
    pub(crate) root: Declaration,
    /// The words of the items that could not be read, any of which may have declared a state.
    pub(crate) unread: Option<Mentions>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    State,
    Parallel,
    Final,
    History,
    DeepHistory,
    Choice,
}

impl Kind {
    /// Whether it has a variant in the enum of states.
    pub(crate) fn is_state(self) -> bool {
        matches!(self, Self::State | Self::Parallel | Self::Final)
    }

    pub(crate) fn is_history(self) -> bool {
        matches!(self, Self::History | Self::DeepHistory)
    }
}

/// The chart, a state, a history or a choice.
pub(crate) struct Declaration {
    pub(crate) attributes: Attributes,
    pub(crate) kind: Kind,
    pub(crate) name: Ident,
    pub(crate) children: Vec<Declaration>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) entries: Vec<Block>,
    pub(crate) exits: Vec<Block>,
    pub(crate) defers: Vec<Pattern>,
}

impl Declaration {
    fn new(attributes: Attributes, kind: Kind, name: Ident) -> Self {
        let (children, transitions, variables, entries, exits, defers) = Default::default();
        Self { attributes, kind, name, children, transitions, variables, entries, exits, defers }
    }
}

/// An `entry` or an `exit`.
pub(crate) struct Block {
    pub(crate) attributes: Attributes,
    pub(crate) body: Group,
}

/// A parameter, or with a value a `let`.
pub(crate) struct Variable {
    pub(crate) name: Ident,
    pub(crate) kind: Type,
    pub(crate) value: Option<Expr>,
}

/// A transition, an `initial`, the default of a history or a branch of a choice.
pub(crate) struct Transition {
    pub(crate) attributes: Attributes,
    /// That of its first word.
    pub(crate) span: Span,
    pub(crate) trigger: Trigger,
    pub(crate) guard: Option<Expr>,
    pub(crate) targets: Vec<Target>,
    pub(crate) block: Option<Group>,
}

impl Transition {
    pub(crate) fn new(trigger: Trigger, span: Span) -> Self {
        Self {
            attributes: Attributes::default(),
            span,
            trigger,
            guard: None,
            targets: Vec::new(),
            block: None,
        }
    }
}

pub(crate) enum Trigger {
    Initial,
    Default,
    ImpliedDefault,
    Branch,
    On(Pattern),
    After(Expr),
    Every(Expr),
    When(Expr),
    Always,
    Done,
}

impl Trigger {
    /// Whether it leads inwards from a state that is being entered.
    pub(crate) fn is_default(&self) -> bool {
        matches!(self, Self::Initial | Self::Default | Self::ImpliedDefault)
    }

    pub(crate) fn delay(&self) -> Option<&Expr> {
        if let Self::After(delay) | Self::Every(delay) = self { Some(delay) } else { None }
    }

    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        if let Self::On(pattern) = self { Some(pattern) } else { None }
    }
}

#[derive(Clone)]
pub(crate) struct Target {
    pub(crate) name: Ident,
    pub(crate) arguments: Vec<Expr>,
}

/// `None` if there is no header to go by, or a `#[cfg]` removes the chart.
pub(super) fn parse(invocation: &mut Invocation, errors: &mut Errors) -> Option<Syntax> {
    let example = "a chart, such as `chart Door on Event { state Closed; }`";
    let (head, body) = errors.keep(split_declaration(&invocation.tokens, &["chart", "actor"], example))?;
    let header = crate::cursor::parse_before(head, body.span_open(), |input| header::parse(input, errors));
    let (mut attributes, header) = errors.keep(header)?;
    invocation.keeps(&mut attributes).then_some(())?;
    let attributes = Attributes::read(attributes, attributes::Place::Chart, errors);
    let mut root = Declaration::new(attributes, Kind::State, header.name.clone());
    let unread = items::parse(&body, &mut root, invocation, errors);
    Some(Syntax { header, root, unread })
}
