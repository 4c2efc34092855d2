//! The code that runs with the data mutable: entries, exits, actions and the lengths of timers.
//!
//! Each piece is the body of an arm, and leaves the first error in `result`.

use proc_macro2::{Group, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::Emitter;
use super::variables::{Seen, lend};
use crate::pattern::Pattern;
use crate::statechart::model::{Edge, Id, ROOT};
use crate::statechart::syntax::{Block, Kind, Role};
use crate::tokens::Mentions;

impl Emitter<'_> {
    fn is_fallible(&self) -> bool {
        self.chart.header.is_actor || self.chart.header.fails.is_some()
    }

    /// A closure keeps a `?` or a `return` from skipping what must follow the block.
    fn run(&self, block: &Group, levels: &TokenStream) -> TokenStream {
        let fault = &self.fault;
        match (Mentions::of(block).may_leave, self.is_fallible()) {
            // The `if` keeps what follows from being called dead code, should the block never end.
            (false, _) => quote!(#levels let _: () = if true { #block; };),
            (true, false) => quote!(#levels let _: () = (|| { #block; })();),
            (true, true) => quote! {
                #levels
                let own = (|| -> ::core::result::Result<(), #fault> {
                    if true { #block; }
                    ::core::result::Result::Ok(())
                })();
                result = result.and(own);
            },
        }
    }

    fn run_all(&self, id: Id, blocks: &[Block]) -> TokenStream {
        let run = |block: &Block| {
            let seen = self.seen(id, usize::MAX, &Mentions::of(&block.body));
            let code = lend(&seen, |_| true, &self.run(&block.body, &block.attributes.levels));
            quote!({ #code })
        };
        blocks.iter().map(run).collect()
    }

    pub(super) fn declarations(&self, id: Id) -> Option<TokenStream> {
        let node = &self.chart.nodes[id];
        let lets = node.variables.iter().enumerate().filter_map(|(at, variable)| {
            let (value, kind, place) = (variable.value.as_ref()?, &variable.kind, self.place(id, at));
            let value_code = infallible(value, kind);
            let code = lend(
                &self.seen(id, at, &Mentions::of(value)),
                |_| true,
                &quote!(let value: #kind = #value_code;),
            );
            Some(quote!(if #place.is_none() { #code #place = ::core::option::Option::Some(value); }))
        });
        Some(quote!(#(#lets)*)).filter(|code| !code.is_empty())
    }

    pub(super) fn entry(&self, id: Id) -> Option<TokenStream> {
        let (blocks, result) = (self.run_all(id, &self.chart.nodes[id].entries), self.returned(id, false));
        Some(quote!(#blocks #result)).filter(|code| !code.is_empty())
    }

    /// A top-level `final` returns as it exits, and so can give its variables away. Any other returns on entry.
    fn returned(&self, id: Id, is_exit: bool) -> Option<TokenStream> {
        let (parent, value) = (self.chart.parent(id), self.chart.nodes[id].returned.first()?);
        let (at, result) =
            self.chart.nodes[parent].variable(Role::Result).filter(|_| is_exit == (parent == ROOT))?;
        let (kind, place, seen) =
            (&result.kind, self.place(parent, at), self.seen(id, usize::MAX, &Mentions::of(value)));
        let value = infallible(value, kind);
        let code = lend(&seen, |seen| !is_exit || seen.owner != id, &quote!(let value: #kind = #value;));
        Some(quote!({ #code #place = ::core::option::Option::Some(value); }))
    }

    pub(super) fn exit(&self, id: Id) -> Option<TokenStream> {
        let (blocks, result) = (self.run_all(id, &self.chart.nodes[id].exits), self.returned(id, true));
        Some(quote!(#blocks #result)).filter(|code| !code.is_empty())
    }

    /// The block runs first, and then the targets' arguments are worked out.
    pub(super) fn action(&self, id: Id) -> Option<TokenStream> {
        let (chart, edge) = (self.chart, &self.chart.edges[id]);
        let (mut code, mut stores) = (
            edge.block.as_ref().map(|block| self.run(block, &edge.attributes.levels)).unwrap_or_default(),
            quote!(),
        );
        for (target, &end) in edge.targets.iter().zip(&edge.ends) {
            for (at, (argument, parameter)) in
                target.arguments.iter().zip(chart.nodes[end].parameters()).enumerate()
            {
                let (name, kind, place) =
                    (format_ident!("argument_{end}_{at}"), &parameter.kind, self.place(end, at));
                let argument = infallible(argument, kind);
                code.extend(quote!(let #name: #kind = #argument;));
                stores.extend(quote!(#place = ::core::option::Option::Some(#name);));
            }
        }
        if code.is_empty() {
            return None;
        }
        let mentions = action_mentions(edge);
        let mut seen = self.seen(edge.source, usize::MAX, &mentions);
        // A state that has exited gives its variables away, unless another region's action may still need them.
        let stays = |seen: &Seen| {
            !edge.scope.is_some_and(|scope| chart.contains(scope, seen.owner))
                || chart.has_parallel(seen.owner)
        };
        let result = edge.result.as_ref().map(Pattern::some);
        let result = result.filter(|pattern| pattern.bindings().iter().any(|name| mentions.has(name)));
        let Some(pattern) = bound_pattern(edge).or(result.as_ref()) else {
            let code = lend(&seen, stays, &code);
            return Some(quote!(#code #stores));
        };
        let bindings = pattern.bindings();
        seen.retain(|seen| !bindings.contains(seen.name));
        let (guard, weight) = (&edge.guard, &edge.attributes.weight);
        let in_guard = Mentions::of(quote!(#guard; #weight));
        let used_by_guard = bindings.iter().filter(|name| in_guard.has(name));
        if result.is_some() {
            let (code, place) = (lend(&seen, stays, &code), self.result_place(edge, true));
            return Some(
                quote!(if let #pattern = ::core::option::Option::take(#place) { #(let _ = &#used_by_guard;)* #code #stores }),
            );
        }
        let payload = if self.shares_payload(edge, pattern) {
            let (private, shared) = (&self.private, format_ident!("__event", span = pattern.span()));
            quote!({ let #shared = &*event; #private::share_between_regions(#shared) })
        } else {
            quote!(event.take())
        };
        let (code, pattern) = (lend(&seen, stays, &code), self.qualified(pattern));
        Some(
            quote!(if let ::core::option::Option::Some(#pattern) = #payload { #(let _ = &#used_by_guard;)* #code #stores }),
        )
    }

    /// Whether another transition can fire on the same event, and bind it too.
    fn shares_payload(&self, edge: &Edge, pattern: &Pattern) -> bool {
        let chart = self.chart;
        let is_parallel = |id: Id| chart.nodes[id].kind == Kind::Parallel;
        let fire_together = |other: &&Edge| {
            let common = chart.common_ancestor(edge.source, other.source);
            let inner = edge.source + other.source - common;
            let are_offered = if common == edge.source || common == other.source {
                chart.ancestors(inner).skip(1).take_while(|&outer| outer >= common).any(is_parallel)
            } else {
                is_parallel(common)
            };
            let conflict = edge
                .scope
                .zip(other.scope)
                .is_some_and(|(a, b)| [a, b].contains(&chart.common_ancestor(a, b)));
            are_offered && !conflict
        };
        let meets = |other: &Pattern| {
            pattern.alternatives().iter().any(|a| other.alternatives().iter().any(|b| a.may_meet(b)))
        };
        let is_near_parallel =
            chart.ancestors(edge.source).any(is_parallel) || chart.has_parallel(edge.source);
        is_near_parallel && chart.edges.iter().filter(fire_together).filter_map(bound_pattern).any(meets)
    }

    /// An expression for the timer's length, as a `Result`.
    pub(super) fn length(&self, timer: Id) -> Option<TokenStream> {
        let Self { root, cx, fault, .. } = self;
        let edge = &self.chart.edges[self.timers[timer]];
        let Some(delay) = edge.trigger.delay() else {
            let never = if self.chart.header.is_actor {
                quote!(f64::INFINITY)
            } else {
                quote!(::core::time::Duration::MAX)
            };
            return Some(quote!(::core::result::Result::Ok(#never)));
        };
        let mut length = if self.chart.header.is_actor {
            let measure = quote_spanned!(delay.span()=> #root::kernel::Delay::length(&(#delay), #cx));
            quote!(::core::result::Result::Ok(#measure))
        } else {
            let kind = quote_spanned!(delay.span()=> ::core::time::Duration);
            quote!({ let length: #kind = #delay; ::core::result::Result::Ok(length) })
        };
        let mentions = Mentions::of(delay);
        if mentions.may_leave {
            length = quote!((|| -> ::core::result::Result<_, #fault> { #length })());
        }
        let code =
            lend(&self.seen(edge.source, usize::MAX, &mentions), |_| true, &quote!(let length = #length;));
        Some(quote!(#code length))
    }
}

/// A variable must get its value whatever happens, so in a closure of its own a `?` does not compile.
fn infallible(value: &syn::Expr, kind: &syn::Type) -> TokenStream {
    if Mentions::of(value).may_leave { quote!((|| -> #kind { #value })()) } else { quote!(#value) }
}

fn action_mentions(edge: &Edge) -> Mentions {
    let (block, arguments) = (&edge.block, edge.targets.iter().flat_map(|target| &target.arguments));
    Mentions::of(quote!(#block; #(#arguments;)*))
}

/// The edge's pattern, if its action uses a part of the event.
fn bound_pattern(edge: &Edge) -> Option<&Pattern> {
    edge.trigger.pattern().filter(|pattern| {
        let bindings = pattern.bindings();
        let mentions = if bindings.is_empty() { Mentions::default() } else { action_mentions(edge) };
        bindings.iter().any(|name| mentions.has(name))
    })
}
