//! The code that a chart expands to.

mod actions;
mod blocks;
mod calls;
mod guards;
mod inner;
mod plain;
mod prefixes;
mod routes;
mod searchable;
mod snapshots;
mod steps;
mod tables;
mod tasks;
mod variables;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Generics, Lifetime, Type, TypeParamBound, parse_quote};

use super::model::{Chart, Id, ROOT};
use super::syntax::{Kind, Trigger};
use crate::pattern::Pattern;
use crate::tokens::{Mentions, name_lifetimes};

const QUEUE: usize = 16;

/// All that the `cx` of a plain chart offers.
const PLAIN_CALLS: [&str; 6] = ["raise", "emit", "now", "is_in", "io", "discard_deferred"];

/// A chart with the names and types that all parts of the expansion share.
struct Emitter<'a> {
    chart: &'a Chart,
    root: &'a TokenTree,
    /// The path of the runtime's hidden module.
    private: TokenStream,
    /// The name of the enum of states.
    state: Ident,
    /// The chart's type, with its generic arguments.
    own: TokenStream,
    data: TokenStream,
    event: TokenStream,
    output: TokenStream,
    io: TokenStream,
    fault: TokenStream,
    /// The names given to the lifetimes that last for one call.
    lent: Vec<Lifetime>,
    /// The lifetime of `cx`.
    call: Lifetime,
    receiver: Ident,
    cx: Ident,
    /// The edge of each timer and task.
    timers: Vec<Id>,
    /// Where each of those is stored.
    places: Vec<usize>,
    /// The nodes that have a `run`.
    hosts: Vec<Id>,
    /// The nodes that record a history.
    records: Vec<Id>,
    /// How many raised events and completions a call can hold.
    raised: usize,
    /// How many events the chart can keep.
    deferred: usize,
    has_clock: bool,
    is_sound: bool,
}

/// `is_sound` says that no mistake was found. Without it the output only has to compile.
pub(super) fn emit(chart: &Chart, root: &TokenTree, is_sound: bool) -> TokenStream {
    let emitter = Emitter::new(chart, root, is_sound);
    let (states, tables, storage) = (emitter.states(), emitter.tables(), emitter.storage());
    let (blocks, calls) = (emitter.blocks(is_sound.then(|| emitter.routes()).flatten()), emitter.calls());
    let (snapshots, searchable) = (emitter.snapshots(), emitter.searchable());
    let levels = &chart.nodes[ROOT].attributes.levels;
    let alias = emitter.has_event_alias().then(|| {
        let event = &emitter.event;
        quote!(#[allow(dead_code)] type __Event = #event;)
    });
    quote! {
        #states #tables #storage #calls #snapshots #searchable
        #levels const _: () = { #alias #blocks };
    }
}

fn number(id: Id) -> Literal {
    Literal::usize_unsuffixed(id)
}

impl<'a> Emitter<'a> {
    fn new(chart: &'a Chart, root: &'a TokenTree, is_sound: bool) -> Self {
        let (header, mut lent) = (&chart.header, Vec::new());
        let mut lend = |kind: Option<&Type>, name| {
            let name = fresh_lifetime(chart, name);
            let (tokens, is_lent) =
                name_lifetimes(kind.map_or_else(|| quote!(()), with_object_lifetime), &name);
            lent.extend((is_lent && !lent.contains(&name)).then_some(name));
            tokens
        };
        // An output may borrow from the event.
        let (event, output) = (lend(Some(&header.event), "'event"), lend(header.emits.as_ref(), "'event"));
        let io = lend(header.with.as_ref(), "'io");
        let is_event_lent =
            name_lifetimes(header.event.to_token_stream(), &fresh_lifetime(chart, "'event")).1;
        let fault = match &header.fails {
            _ if header.is_actor => quote!(#root::Error),
            Some(fault) => quote!(#fault),
            None => quote!(::core::convert::Infallible),
        };
        let (in_blocks, in_guards) = mentions(chart);
        // An extension trait may raise or read the clock. An actor has too many calls of its own to tell by.
        let may_call = |code: &Mentions, name| {
            let is_foreign = |call: &Ident| !PLAIN_CALLS.iter().any(|own| call == own);
            code.may_call(name) || (!header.is_actor && code.calls.iter().any(is_foreign))
        };
        let written_queue = chart.nodes[ROOT].attributes.queue;
        let (queue, raises) =
            (written_queue.unwrap_or(QUEUE), written_queue.is_some() || may_call(&in_blocks, "raise"));
        let dones = chart.edges.iter().filter(|edge| matches!(edge.trigger, Trigger::Done)).count();
        let is_timer = |trigger: &Trigger| trigger.delay().or(trigger.task()).is_some();
        let timers: Vec<_> =
            (0..chart.edges.len()).filter(|&edge| is_timer(&chart.edges[edge].trigger)).collect();
        let hosts: Vec<_> = chart.hosts().collect();
        // The events that a sub-chart defers are kept here, since they may be for this chart.
        let keeps_for_inner = !hosts.is_empty() && written_queue.is_some() && !is_event_lent;
        let (name, arguments) = (&header.name, header.generics.split_for_impl().1);
        Self {
            chart,
            root,
            private: quote!(#root::chart::__private),
            state: format_ident!("{name}State"),
            own: quote!(#name #arguments),
            data: header.data.as_ref().map_or_else(|| quote!(()), ToTokens::to_token_stream),
            event,
            output,
            io,
            fault,
            lent,
            call: fresh_lifetime(chart, "'call"),
            receiver: Ident::new("self", Span::call_site().resolved_at(header.site)),
            cx: Ident::new("cx", Span::call_site().resolved_at(header.site)),
            records: (0..chart.nodes.len()).filter(|&id| chart.has_history(id)).collect(),
            raised: if dones > 0 || raises { queue + dones } else { 0 },
            deferred: if keeps_for_inner || chart.nodes.iter().any(|node| !node.defers.is_empty()) {
                queue
            } else {
                0
            },
            has_clock: !header.is_actor
                && (!timers.is_empty()
                    || !hosts.is_empty()
                    || may_call(&in_blocks, "now")
                    || may_call(&in_guards, "now")),
            places: places(chart, &timers),
            timers,
            hosts,
            is_sound,
        }
    }

    /// The chart's generics, with more lifetimes in front, and for an actor the bounds that the kernel sets.
    fn generics(&self, lifetimes: &[Lifetime]) -> Generics {
        let mut generics = self.chart.header.generics.clone();
        if self.chart.header.is_actor && !generics.params.is_empty() {
            let own = &self.own;
            generics.make_where_clause().predicates.push(parse_quote!(#own: 'static));
        }
        lifetimes.iter().rev().for_each(|lifetime| generics.params.insert(0, parse_quote!(#lifetime)));
        generics
    }

    /// Patterns go through an alias where they can, so that an unknown event type is one error and not one for each.
    fn has_event_alias(&self) -> bool {
        let header = &self.chart.header;
        header.generics.params.is_empty()
            && matches!(&header.event, Type::Path(named) if named.path.segments.iter().all(|one| one.arguments.is_none()))
    }

    fn qualified(&self, pattern: &Pattern) -> TokenStream {
        if self.has_event_alias() {
            pattern.qualified(&parse_quote!(__Event))
        } else {
            pattern.qualified(&self.chart.header.event)
        }
    }

    fn place_count(&self) -> usize {
        self.places.iter().max().map_or(0, |last| last + 1)
    }

    /// The lint levels of a node and the states around it, outermost first.
    fn levels(&self, id: Id) -> TokenStream {
        let outwards: Vec<_> = self.chart.ancestors(id).filter(|&outer| outer != ROOT).collect();
        outwards.iter().rev().map(|&outer| self.chart.nodes[outer].attributes.levels.clone()).collect()
    }
}

/// Where each timer is stored. The children of a `state` share places, and a timer that resumes has one to itself.
fn places(chart: &Chart, timers: &[Id]) -> Vec<usize> {
    fn fill(chart: &Chart, timers: &[Id], id: Id, first: usize, places: &mut [usize]) -> usize {
        let (node, mut next) = (&chart.nodes[id], first);
        for (edge, _) in chart.edges_of(id).filter(|(_, edge)| edge.attributes.resume.is_none()) {
            if let Ok(timer) = timers.binary_search(&edge) {
                (places[timer], next) = (next, next + 1);
            }
        }
        node.children.iter().fold(next, |end, &child| {
            end.max(fill(chart, timers, child, if node.kind == Kind::Parallel { end } else { next }, places))
        })
    }

    let mut places = vec![0; timers.len()];
    let shared = fill(chart, timers, ROOT, 0, &mut places);
    let resuming =
        places.iter_mut().zip(timers).filter(|&(_, &edge)| chart.edges[edge].attributes.resume.is_some());
    resuming.zip(shared..).for_each(|((place, _), own)| *place = own);
    places
}

/// Lifetimes have no hygiene, so the name gains underscores until it is none of the chart's own.
fn fresh_lifetime(chart: &Chart, name: &str) -> Lifetime {
    let mut name = name.to_owned();
    while chart.header.generics.lifetimes().any(|own| own.lifetime.to_string() == name) {
        name.push('_');
    }
    Lifetime::new(&name, Span::call_site())
}

/// A lent `dyn Trait` may borrow, as it may in any `&mut dyn Trait` parameter.
fn with_object_lifetime(kind: &Type) -> TokenStream {
    match kind {
        Type::TraitObject(object)
            if object.bounds.iter().any(|bound| matches!(bound, TypeParamBound::Lifetime(_))) =>
        {
            quote!((#kind))
        }
        Type::TraitObject(_) => quote!((#kind + '_)),
        _ => kind.to_token_stream(),
    }
}

/// What the code with a mutable `cx` names, and what the code with a shared one does.
fn mentions(chart: &Chart) -> (Mentions, Mentions) {
    let (mut in_blocks, mut in_guards) = (Mentions::default(), Mentions::default());
    for node in &chart.nodes {
        let blocks = node.entries.iter().chain(&node.exits).map(|block| &block.body);
        let values = node.variables.iter().map(|variable| &variable.value);
        let returned = &node.returned;
        node.invariants.iter().for_each(|condition| in_guards.add(condition.to_token_stream()));
        in_blocks.add(quote!(#(#blocks;)* #(#values;)* #(#returned;)*));
    }
    for edge in &chart.edges {
        let (block, delay) = (&edge.block, edge.trigger.delay());
        let arguments = edge.targets.iter().flat_map(|target| &target.arguments);
        in_blocks.add(quote!(#block; #delay; #(#arguments;)*));
        in_guards.add(edge.guard.to_token_stream());
    }
    (in_blocks, in_guards)
}
