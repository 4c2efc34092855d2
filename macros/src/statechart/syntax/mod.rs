//! A chart as it is written.

mod attributes;
mod header;
mod items;
mod transitions;
mod variables;

pub(super) use attributes::{Attributes, Lint};
pub(super) use header::Header;
use proc_macro2::{Group, Ident, Span};
use syn::{Expr, Pat, Type, Visibility};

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
    /// Each `return`, of which a `final` may have one.
    pub(crate) returned: Vec<Expr>,
    pub(crate) invariants: Vec<Expr>,
}

impl Declaration {
    fn new(attributes: Attributes, kind: Kind, name: Ident) -> Self {
        let (children, transitions, variables, entries, exits, defers, returned, invariants) =
            Default::default();
        Self {
            attributes,
            kind,
            name,
            children,
            transitions,
            variables,
            entries,
            exits,
            defers,
            returned,
            invariants,
        }
    }

    /// The first variable of this role, with its index.
    pub(crate) fn variable(&self, role: Role) -> Option<(usize, &Variable)> {
        self.variables.iter().enumerate().find(|(_, variable)| variable.role == role)
    }
}

/// An `entry` or an `exit`.
pub(crate) struct Block {
    pub(crate) attributes: Attributes,
    pub(crate) body: Group,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Parameter,
    Let,
    Run,
    /// What a `final` child returns.
    Result,
}

pub(crate) struct Variable {
    pub(crate) attributes: Attributes,
    /// That of the method which reads it, if it has one.
    pub(crate) visibility: Visibility,
    pub(crate) role: Role,
    pub(crate) name: Ident,
    pub(crate) kind: Type,
    pub(crate) value: Option<Expr>,
}

impl Variable {
    fn new(role: Role, name: Ident, kind: Type) -> Self {
        Self {
            attributes: Attributes::default(),
            visibility: Visibility::Inherited,
            role,
            name,
            kind,
            value: None,
        }
    }

    /// No code can name it.
    fn result(kind: Type) -> Self {
        Self::new(Role::Result, Ident::new("__result", Span::call_site()), kind)
    }
}

/// A transition, a `task`, an `initial`, the default of a history or a branch of a choice.
pub(crate) struct Transition {
    pub(crate) attributes: Attributes,
    /// That of its first word.
    pub(crate) span: Span,
    pub(crate) trigger: Trigger,
    /// The pattern after `done`.
    pub(crate) result: Option<Pat>,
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
            result: None,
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
    Task(Expr),
}

impl Trigger {
    /// Whether it leads inwards from a state that is being entered.
    pub(crate) fn is_default(&self) -> bool {
        matches!(self, Self::Initial | Self::Default | Self::ImpliedDefault)
    }

    pub(crate) fn delay(&self) -> Option<&Expr> {
        if let Self::After(delay) | Self::Every(delay) = self { Some(delay) } else { None }
    }

    pub(crate) fn task(&self) -> Option<&Expr> {
        if let Self::Task(task) = self { Some(task) } else { None }
    }

    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        if let Self::On(pattern) = self { Some(pattern) } else { None }
    }
}

#[derive(Clone)]
pub(crate) struct Target {
    /// The `Fan` of `Fan.Idle`.
    pub(crate) outer: Vec<Ident>,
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
    root.variables.extend(header.returns.clone().map(Variable::result));
    Some(Syntax { header, root, unread })
}
