//! The enum of states, and the tables behind it.

use std::fmt::Write;

use proc_macro2::{Group, TokenStream};
use quote::{ToTokens, quote};

use super::{Emitter, number};
use crate::statechart::model::{Edge, Id, Node, ROOT};
use crate::statechart::syntax::{Role, Trigger};
use crate::text::text;

fn has_variant(id: Id, node: &Node) -> bool {
    id != ROOT && node.kind.is_state() && !node.is_duplicate
}

fn id_or_none(id: Option<Id>) -> String {
    id.map_or_else(|| "NONE".to_owned(), |id| id.to_string())
}

/// Large tables are far quicker to lex from text than to build token by token.
pub(super) fn list(rows: impl Iterator<Item = String>) -> TokenStream {
    let text = rows.fold(String::new(), |mut text, row| {
        let _ = write!(text, "{row},");
        text
    });
    let rows: TokenStream = text.parse().unwrap_or_default();
    quote!(&[#rows])
}

impl Emitter<'_> {
    pub(super) fn states(&self) -> TokenStream {
        let (state, header) = (&self.state, &self.chart.header);
        let variants = self.chart.nodes.iter().enumerate().filter(|(id, node)| has_variant(*id, node)).map(
            |(id, node)| {
                let (name, passed, id) = (&node.variant, &node.attributes.passed, number(id));
                let docs =
                    (!node.attributes.has_docs()).then(|| format!("The state `{}`.", node.path)).into_iter();
                let levels = &node.attributes.levels;
                quote!(#(#[doc = #docs])* #(#passed)* #levels #name = #id)
            },
        );
        let (visibility, docs) = (&header.visibility, format!("The states of [`{}`].", header.name));
        let (extra, levels) =
            (&self.chart.nodes[ROOT].attributes.states, &self.chart.nodes[ROOT].attributes.levels);
        quote! {
            #[doc = #docs]
            #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            #(#[#extra])*
            #[allow(clippy::enum_variant_names)]
            #levels
            #visibility enum #state { #(#variants),* }
        }
    }

    pub(super) fn tables(&self) -> TokenStream {
        let Self { root, state, chart, .. } = self;
        let (regions, region_count) = chart.region_numbers();
        let nodes = list((0..chart.nodes.len()).map(|id| self.node_row(id, regions[id])));
        let edges = list(chart.edges.iter().map(edge_row));
        let timers = list(self.timers.iter().map(Id::to_string));
        let (places, names) = (list(self.places.iter().map(usize::to_string)), self.names());
        let notes = list(chart.nodes.iter().enumerate().flat_map(|(id, node)| note_rows(id, node)));
        let labels = list(chart.edges.iter().map(label_row));
        let variables = list(chart.nodes.iter().enumerate().flat_map(|(id, node)| {
            node.variables
                .iter()
                .map(move |variable| format!("Variable {{ owner: {id}, role: Role::{:?} }}", variable.role))
        }));
        let states = list(chart.nodes.iter().enumerate().map(|(id, node)| {
            if has_variant(id, node) { format!("Some(Self::{})", node.variant) } else { "None".to_owned() }
        }));
        let source = self.source();
        let slot = if chart.nodes.len() <= 256 { quote!(u8) } else { quote!(u16) };
        quote! {
            const _: () = {
                use ::core::option::Option::{self, None, Some};
                use #root::chart::table::{Edge, Kind, NONE, Node, Note, Role, Table, Text, Trigger, Variable};

                #[automatically_derived]
                impl #root::chart::State for #state {
                    const TABLE: &'static Table = &Table { nodes: #nodes, edges: #edges, timers: #timers, places: #places };
                    const TEXT: &'static Text = &Text { notes: #notes, labels: #labels, #source };
                    const VARIABLES: &'static [Variable] = #variables;
                    const STATES: &'static [Option<Self>] = #states;
                    #names
                    type Slots = [#slot; #region_count];
                }

                #[automatically_derived]
                impl ::core::convert::From<#state> for usize {
                    #[inline]
                    fn from(state: #state) -> usize {
                        state as usize
                    }
                }

                #[automatically_derived]
                impl ::core::fmt::Debug for #state {
                    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                        f.pad(#root::chart::State::name(*self))
                    }
                }
            };
        }
    }

    fn node_row(&self, id: Id, region: Id) -> String {
        let (chart, node) = (self.chart, &self.chart.nodes[id]);
        let has =
            |id, wanted: fn(&Trigger) -> bool| chart.edges_of(id).any(|(_, edge)| wanted(&edge.trigger));
        let timers_before = |edge| self.timers.partition_point(|&timer| timer < edge);
        format!(
            "Node {{ name: {:?}, kind: Kind::{:?}, parent: {}, last: {}, region: {region}, initial: {}, record: {}, \
             timers: ({}, {}), awaits_done: {}, watches: {} }}",
            node.path,
            node.kind,
            id_or_none(node.parent),
            node.last,
            id_or_none(node.initial),
            id_or_none(self.records.binary_search(&id).ok()),
            timers_before(node.edges.start),
            timers_before(node.edges.end),
            has(id, |trigger| matches!(trigger, Trigger::Done)),
            chart.ancestors(id).any(|outer| has(outer, |trigger| matches!(trigger, Trigger::When(_)))),
        )
    }
}

fn edge_row(edge: &Edge) -> String {
    let trigger = match edge.trigger {
        Trigger::Initial => "Initial",
        Trigger::Default => "Default",
        Trigger::ImpliedDefault => "ImpliedDefault",
        Trigger::Branch => "Branch",
        Trigger::On(_) => "On",
        Trigger::After(_) => "After",
        Trigger::Every(_) => "Every",
        Trigger::When(_) => "When",
        Trigger::Always => "Always",
        Trigger::Done => "Done",
        Trigger::Task(_) => "Task",
    };
    format!(
        "Edge {{ source: {}, trigger: Trigger::{trigger}, targets: &{:?}, scope: {}, resumes: {}, preempts: {}, is_guarded: {} }}",
        edge.source,
        edge.ends,
        id_or_none(edge.scope),
        edge.attributes.resume.is_some(),
        edge.attributes.preempts.is_some(),
        edge.guard.is_some(),
    )
}

fn label_row(edge: &Edge) -> String {
    let cause = match &edge.trigger {
        Trigger::On(pattern) => pattern.to_token_stream(),
        Trigger::After(value) | Trigger::Every(value) | Trigger::When(value) | Trigger::Task(value) => {
            value.to_token_stream()
        }
        _ => edge.result.to_token_stream(),
    };
    // The targets' arguments are worked out after the block, and are shown so.
    let block = text(edge.block.as_ref().map(Group::stream));
    let given = edge.targets.iter().filter(|target| !target.arguments.is_empty()).map(|target| {
        let (name, arguments) = (&target.name, &target.arguments);
        text(quote!(#name(#(#arguments),*)))
    });
    let action = given.fold(block, |block, target| match block.trim_end_matches(';') {
        "" => target,
        block => format!("{block}; {target}"),
    });
    format!("{:?}", [text(cause), text(&edge.guard), action])
}

fn note_rows(id: Id, node: &Node) -> impl Iterator<Item = String> {
    let variables = node.variables.iter().filter_map(|variable| {
        let note = match variable.role {
            Role::Parameter => "Parameter",
            Role::Let => "Let",
            Role::Run => "Run",
            Role::Result => return None,
        };
        Some((note, format!("{}: {}", variable.name, text(&variable.kind))))
    });
    let entries = node.entries.iter().map(|block| ("Entry", text(block.body.stream())));
    let exits = node.exits.iter().map(|block| ("Exit", text(block.body.stream())));
    let defers = node.defers.iter().map(|pattern| ("Defer", text(pattern)));
    variables
        .chain(entries)
        .chain(exits)
        .chain(defers)
        .chain(node.invariants.iter().map(|condition| ("Invariant", text(condition))))
        .chain(node.returned.iter().map(|value| ("Return", text(value))))
        .map(move |(note, text)| format!("({id}, Note::{note}, {text:?})"))
}
