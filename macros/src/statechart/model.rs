//! A chart as numbered nodes and edges, with every name resolved.

use std::collections::HashMap;
use std::ops::{Deref, Range};

use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::syntax::{Declaration, Header, Kind, Lint, Role, Syntax, Target, Transition, Trigger, Variable};
use crate::errors::Errors;
use crate::tokens::Mentions;

pub(super) type Id = usize;

/// The node of the chart itself.
pub(super) const ROOT: Id = 0;

pub(super) struct Chart {
    pub(super) header: Header,
    /// In source order, parents first.
    pub(super) nodes: Vec<Node>,
    /// Grouped by source.
    pub(super) edges: Vec<Edge>,
    /// Whether every item could be read.
    pub(super) is_whole: bool,
    /// The nodes that have each name.
    pub(super) named: HashMap<String, Vec<Id>>,
}

pub(super) struct Node {
    pub(super) declared: Declaration,
    pub(super) parent: Option<Id>,
    pub(super) children: Vec<Id>,
    /// The last descendant, or the node itself.
    pub(super) last: Id,
    pub(super) edges: Range<Id>,
    /// The edge of default entry, or a history's default.
    pub(super) initial: Option<Id>,
    /// The index of its first variable among all the chart's.
    pub(super) first_variable: usize,
    /// Its name, after as many of its ancestors' as tell it from its namesakes: `Fan.Idle`.
    pub(super) path: String,
    /// That as a variant of the enum of states: `FanIdle`.
    pub(super) variant: Ident,
    /// Whether an earlier node has its variant.
    pub(super) is_duplicate: bool,
}

pub(super) struct Edge {
    pub(super) written: Transition,
    pub(super) source: Id,
    /// The nodes of `written.targets`, from which the unknown ones are gone.
    pub(super) ends: Vec<Id>,
    /// It exits and enters only nodes inside this one. `None` for an internal transition.
    pub(super) scope: Option<Id>,
    /// Whether it stands for an `initial` or a default that is not written.
    pub(super) is_implied: bool,
    /// Whether a target was unknown.
    pub(super) is_broken: bool,
}

impl Deref for Node {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.declared
    }
}

impl Deref for Edge {
    type Target = Transition;

    fn deref(&self) -> &Transition {
        &self.written
    }
}

impl Node {
    pub(super) fn parameters(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(|variable| variable.role == Role::Parameter)
    }
}

/// One step of entering a transition's targets, in the order in which the runtime takes it.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// This node becomes active.
    Node(Id),
    /// The way goes on by this `initial` edge.
    Initial(Id),
    /// The way goes on by this history.
    History(Id),
}

impl Chart {
    pub(super) fn new(syntax: Syntax, errors: &mut Errors) -> Self {
        let is_whole = syntax.unread.is_none();
        let mut chart = Self {
            header: syntax.header,
            nodes: Vec::new(),
            edges: Vec::new(),
            is_whole,
            named: HashMap::new(),
        };
        chart.add_node(syntax.root, None);
        chart.name_nodes(errors);
        for id in 0..chart.nodes.len() {
            let start = chart.edges.len();
            let mut transitions = std::mem::take(&mut chart.nodes[id].declared.transitions);
            // Snapshots of format 1 know timers by their place, which a new task must not move.
            transitions.sort_by_key(|written| written.trigger.task().is_some());
            for written in transitions {
                let edge = chart.resolve(id, written, syntax.unread.as_ref(), errors);
                chart.edges.push(edge);
            }
            let written = (start..chart.edges.len()).find(|&edge| chart.edges[edge].trigger.is_default());
            chart.nodes[id].initial = written.or_else(|| chart.imply_default(id));
            chart.nodes[id].edges = start..chart.edges.len();
        }
        chart
    }

    fn add_node(&mut self, mut declared: Declaration, parent: Option<Id>) -> Id {
        let (id, inner) = (self.nodes.len(), std::mem::take(&mut declared.children));
        let first_variable = self.variable_count();
        let (children, edges, is_duplicate) = Default::default();
        self.nodes.push(Node {
            path: declared.name.unraw().to_string(),
            variant: declared.name.clone(),
            declared,
            parent,
            children,
            last: id,
            edges,
            initial: None,
            first_variable,
            is_duplicate,
        });
        self.nodes[id].children = inner.into_iter().map(|child| self.add_node(child, Some(id))).collect();
        self.nodes[id].last = self.nodes.len() - 1;
        id
    }

    fn resolve(
        &self,
        source: Id,
        mut written: Transition,
        unread: Option<&Mentions>,
        errors: &mut Errors,
    ) -> Edge {
        let (mut ends, mut is_broken) = (Vec::new(), false);
        written.targets.retain(|Target { outer, name, .. }| {
            let found = self.find(source, outer, name);
            let is_unread = unread.is_some_and(|unread| unread.has(name));
            let found = found.map_err(|text| (!is_unread).then(|| errors.at(name.span(), text))).ok();
            is_broken |= found.is_none();
            ends.extend(found);
            found.is_some()
        });
        let scope = match written.trigger {
            _ if ends.is_empty() => None,
            Trigger::Initial => Some(source),
            Trigger::Default => Some(self.parent(source)),
            _ if written.attributes.local.is_some() => Some(source),
            _ => self.ancestors(source).skip(1).chain([ROOT]).find(|&outer| {
                self.nodes[outer].kind != Kind::Parallel && ends.iter().all(|&end| self.contains(outer, end))
            }),
        };
        Edge { written, source, ends, scope, is_implied: false, is_broken }
    }

    /// Adds the edge that stands for an `initial` or a history's default which is not written.
    fn imply_default(&mut self, source: Id) -> Option<Id> {
        let (trigger, scope) = match self.nodes[source].kind {
            Kind::State => (Trigger::Initial, source),
            kind if kind.is_history() => (Trigger::ImpliedDefault, self.parent(source)),
            _ => return None,
        };
        let first = self.regions(scope).next().filter(|_| self.nodes[scope].kind == Kind::State)?;
        // An `initial` that leads to a history with no default of its own would lead back here.
        let leads_back = |&end: &Id| {
            let node = &self.nodes[end];
            let has_default =
                !node.transitions.is_empty() || node.initial.is_some_and(|edge| !self.edges[edge].is_implied);
            node.kind.is_history() && node.parent == Some(scope) && !has_default
        };
        let (targets, ends) = match self.nodes[scope].initial.map(|edge| &self.edges[edge]) {
            Some(initial) if !initial.ends.iter().any(leads_back) => {
                (initial.targets.clone(), initial.ends.clone())
            }
            _ => (
                vec![Target {
                    outer: Vec::new(),
                    name: self.nodes[first].name.clone(),
                    arguments: Vec::new(),
                }],
                vec![first],
            ),
        };
        let written = Transition { targets, ..Transition::new(trigger, self.nodes[source].name.span()) };
        self.edges.push(Edge {
            written,
            source,
            ends,
            scope: Some(scope),
            is_implied: true,
            is_broken: false,
        });
        Some(self.edges.len() - 1)
    }

    pub(super) fn parent(&self, id: Id) -> Id {
        self.nodes[id].parent.unwrap_or(ROOT)
    }

    /// The node itself, and then outwards to the chart.
    pub(super) fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| self.nodes[id].parent)
    }

    /// Whether `inner` is a proper descendant of `outer`.
    pub(super) fn contains(&self, outer: Id, inner: Id) -> bool {
        outer < inner && inner <= self.nodes[outer].last
    }

    /// The innermost node that is or contains each of the two.
    pub(super) fn common_ancestor(&self, a: Id, b: Id) -> Id {
        self.ancestors(a).find(|&outer| outer == b || self.contains(outer, b)).unwrap_or(ROOT)
    }

    /// The children that are states.
    pub(super) fn regions(&self, id: Id) -> impl Iterator<Item = Id> {
        self.nodes[id].children.iter().copied().filter(|&child| self.nodes[child].kind.is_state())
    }

    /// The region of each node, and how many there are.
    pub(super) fn region_numbers(&self) -> (Vec<Id>, usize) {
        let (mut regions, mut count) = (vec![0], 1);
        for (id, node) in self.nodes.iter().enumerate().skip(1) {
            let parent = self.parent(id);
            let opens = self.nodes[parent].kind == Kind::Parallel && !node.kind.is_history();
            regions.push(if opens { count } else { regions[parent] });
            count += usize::from(opens);
        }
        (regions, count)
    }

    pub(super) fn has_history(&self, id: Id) -> bool {
        self.nodes[id].children.iter().any(|&child| self.nodes[child].kind.is_history())
    }

    /// Whether the node is or contains a `parallel`.
    pub(super) fn has_parallel(&self, id: Id) -> bool {
        self.nodes[id..=self.nodes[id].last].iter().any(|node| node.kind == Kind::Parallel)
    }

    pub(super) fn edges_of(&self, id: Id) -> impl Iterator<Item = (Id, &Edge)> + Clone {
        self.nodes[id].edges.clone().map(|edge| (edge, &self.edges[edge]))
    }

    pub(super) fn variable_count(&self) -> usize {
        self.nodes.last().map_or(0, |node| node.first_variable + node.variables.len())
    }

    pub(super) fn task(&self, id: Id) -> Option<(Id, &Edge)> {
        self.edges_of(id).find(|(_, edge)| edge.trigger.task().is_some())
    }

    /// The nodes that have a `run`.
    pub(super) fn hosts(&self) -> impl Iterator<Item = Id> + Clone {
        (0..self.nodes.len()).filter(|&id| self.nodes[id].variable(Role::Run).is_some())
    }

    pub(super) fn policy(&self, id: Id) -> Option<&syn::Expr> {
        self.ancestors(id).find_map(|outer| self.nodes[outer].attributes.policy.as_ref())
    }

    pub(super) fn is_waived(&self, lint: Lint, id: Id) -> bool {
        self.ancestors(id).any(|outer| self.nodes[outer].attributes.waived.contains(&lint))
    }

    /// What an edge enters itself, as far as the `initial`s and histories that go on from there.
    pub(super) fn entries(&self, edge: &Edge) -> Vec<Entry> {
        let mut entries = Vec::new();
        if let Some(scope) = edge.scope {
            self.enter_inside(scope, &edge.ends, &mut entries);
        }
        entries
    }

    pub(super) fn enter_inside(&self, parent: Id, targets: &[Id], entries: &mut Vec<Entry>) {
        let target = targets.iter().find(|&&target| self.contains(parent, target));
        let child = target
            .and_then(|&target| self.ancestors(target).find(|&id| self.nodes[id].parent == Some(parent)));
        let entered = match child {
            Some(child) if self.nodes[child].kind.is_history() => return entries.push(Entry::History(child)),
            _ if self.nodes[parent].kind == Kind::Parallel => self.regions(parent).collect(),
            Some(child) => vec![child],
            None => return entries.extend(self.nodes[parent].initial.map(Entry::Initial)),
        };
        for child in entered {
            entries.push(Entry::Node(child));
            self.enter_inside(child, targets, entries);
        }
    }

    /// Like [`entries`](Self::entries), but each `initial` is followed by what it enters. The chart must be sound.
    pub(super) fn all_entries(&self, edge: &Edge) -> Vec<Entry> {
        let follow = |entry| {
            let inner = if let Entry::Initial(edge) = entry {
                self.all_entries(&self.edges[edge])
            } else {
                Vec::new()
            };
            [entry].into_iter().chain(inner)
        };
        self.entries(edge).into_iter().flat_map(follow).collect()
    }
}
