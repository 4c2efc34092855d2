//! The exits, the action and the entries of one transition, written out as calls on `run` with constant ids.

use std::cell::Cell;

use proc_macro2::TokenStream;
use quote::quote;

use super::number;
use crate::statechart::model::{Chart, Entry, Id};
use crate::statechart::syntax::Kind;

/// Past this many steps, straight code costs more in build time and code size than the tables do in speed.
const BUDGET: usize = 1024;

/// Writes steps until a chart's budget is spent, and `None` from then on.
pub(super) struct Steps<'a> {
    chart: &'a Chart,
    regions: Vec<Id>,
    left: Cell<usize>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(chart: &'a Chart) -> Self {
        Self { chart, regions: chart.region_numbers().0, left: Cell::new(BUDGET) }
    }

    pub(super) fn region_of(&self, node: Id) -> Id {
        self.regions[node]
    }

    fn step(&self, code: TokenStream) -> Option<TokenStream> {
        self.left.set(self.left.get().checked_sub(1)?);
        Some(quote!(#code;))
    }

    /// The whole transition, for when the node `active` is known to be active.
    pub(super) fn transition(&self, edge: Id, active: Id) -> Option<TokenStream> {
        let (exits, action) = (self.exits(edge, active)?, self.action(edge)?);
        let (release, entries, before) = (self.release(edge)?, self.entries(edge)?, self.remember());
        Some(quote!(#before #exits #action #release #entries))
    }

    /// Must come before any exits, since a history records the states from before them all.
    pub(super) fn remember(&self) -> Option<TokenStream> {
        let has_history = self.chart.nodes.iter().any(|node| node.kind.is_history());
        has_history.then(|| quote!(#[allow(unused_variables)] let before = run.active();))
    }

    pub(super) fn exits(&self, edge: Id, active: Id) -> Option<TokenStream> {
        self.chart.edges[edge].scope.map_or(Some(quote!()), |scope| self.exit_inside(scope, active))
    }

    fn exit_inside(&self, parent: Id, active: Id) -> Option<TokenStream> {
        let (chart, node) = (self.chart, &self.chart.nodes[parent]);
        let children =
            || node.children.iter().copied().filter(|&child| !chart.nodes[child].kind.is_history());
        if node.kind == Kind::Parallel {
            return children().rev().map(|region| self.exit(region, active)).collect();
        } else if let Some(child) = children().find(|&child| child == active || chart.contains(child, active))
        {
            return self.exit(child, active);
        } else if node.children.is_empty() {
            return Some(quote!());
        }
        let arm = |child: Id| {
            let (first, last, code) =
                (number(child), number(chart.nodes[child].last), self.exit(child, active)?);
            Some(quote!(#first..=#last => { #code }))
        };
        let (arms, region) =
            (children().map(arm).collect::<Option<TokenStream>>()?, number(self.regions[parent]));
        Some(quote!(match run.deepest(#region) { #arms _ => {} }))
    }

    fn exit(&self, node: Id, active: Id) -> Option<TokenStream> {
        let (inside, id) = (self.exit_inside(node, active)?, number(node));
        let record = self.chart.has_history(node).then(|| quote!(run.record(#id, before);));
        self.step(quote!(#inside #record run.exit(#id)))
    }

    pub(super) fn action(&self, edge: Id) -> Option<TokenStream> {
        let edge = number(edge);
        self.step(quote!(run.act(#edge, event)))
    }

    pub(super) fn release(&self, edge: Id) -> Option<TokenStream> {
        let (is_needed, edge) =
            (self.chart.variable_count() > 0 && self.chart.edges[edge].scope.is_some(), number(edge));
        if is_needed { self.step(quote!(run.release(#edge))) } else { Some(quote!()) }
    }

    pub(super) fn entries(&self, edge: Id) -> Option<TokenStream> {
        let edge = &self.chart.edges[edge];
        self.chart.entries(edge).into_iter().map(|entry| self.entry(entry, &edge.ends)).collect()
    }

    fn entry(&self, entry: Entry, targets: &[Id]) -> Option<TokenStream> {
        let chart = self.chart;
        match entry {
            Entry::Node(node) => {
                let is_history_inside =
                    |&target: &Id| chart.contains(node, target) && chart.nodes[target].kind.is_history();
                self.enter(node, targets.iter().any(is_history_inside))
            }
            Entry::Initial(edge) => {
                let (id, entries) = (number(edge), self.entries(edge)?);
                if chart.edges[edge].is_implied {
                    return Some(entries);
                }
                let block = self.step(quote!(run.run_block(#id, &mut ::core::option::Option::None)))?;
                Some(quote!(#block #entries))
            }
            // What a history enters is known only when the chart runs.
            Entry::History(history) => {
                let (parent, history) = (number(chart.parent(history)), number(history));
                self.step(quote!(run.restore(#parent, #history)))
            }
        }
    }

    fn enter(&self, node: Id, is_through_history: bool) -> Option<TokenStream> {
        let (id, is_final) = (number(node), self.chart.nodes[node].kind == Kind::Final);
        let finish = is_final.then(|| quote!(; run.finish_if_final()));
        self.step(quote!(run.enter(#id, #is_through_history) #finish))
    }
}
