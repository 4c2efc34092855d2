//! The code that finds a node's first enabled transition.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

use super::variables::Seen;
use super::{Emitter, number};
use crate::pattern::Pattern;
use crate::statechart::model::{Edge, Id, ROOT};
use crate::statechart::syntax::Trigger;
use crate::text::text;
use crate::tokens::{Mentions, has_top_level};

type Selects = fn(&Edge) -> bool;

/// Runs `inner` with the pattern's bindings as a native guard sees them: by value in type, yet only borrowed.
/// The guard never ends, so the arm is never reached and nothing is moved.
fn peek(place: &TokenStream, pattern: &TokenStream, inner: &TokenStream) -> TokenStream {
    quote!(match #place { #pattern if { #inner break 'test } => {} _ => {} })
}

fn provided(condition: &Expr, inner: &TokenStream) -> TokenStream {
    if has_top_level(condition.to_token_stream(), "let") {
        quote!(if #condition { #inner })
    } else {
        let kind = quote_spanned!(condition.span()=> bool);
        quote!(let holds: #kind = #condition; if holds { #inner })
    }
}

impl Emitter<'_> {
    /// The body of a node's arm in `offer`, or nothing if it has no transition.
    pub(super) fn offers(&self, id: Id) -> Option<TokenStream> {
        let private = &self.private;
        let defers = self.chart.nodes[id].defers.iter().map(|pattern| {
            let test = self.on_match(pattern, &quote!(return #private::DEFER;));
            quote!('test: { #test })
        });
        let cues: [(TokenStream, Selects, TokenStream); 6] = [
            (
                quote!(Event(event)),
                |edge| edge.trigger.pattern().is_some() && edge.attributes.preempts.is_none(),
                defers.collect(),
            ),
            (quote!(Preempt(event)), |edge| edge.attributes.preempts.is_some(), quote!()),
            (quote!(When), |edge| matches!(edge.trigger, Trigger::When(_)), quote!()),
            (quote!(Always), |edge| matches!(edge.trigger, Trigger::Always), quote!()),
            (quote!(Done), |edge| matches!(edge.trigger, Trigger::Done), quote!()),
            (quote!(Branch), |edge| matches!(edge.trigger, Trigger::Branch), quote!()),
        ];
        let mut arms = TokenStream::new();
        for (cue, selects, fallback) in cues {
            let edges: Vec<_> = self.chart.edges_of(id).filter(|(_, edge)| selects(edge)).collect();
            if !edges.is_empty() || !fallback.is_empty() {
                let tests = self.first_of(id, &edges);
                arms.extend(quote!(#private::Cue::#cue => { #tests #fallback }));
            }
        }
        for (edge_id, edge) in self.chart.edges_of(id).filter(|(_, edge)| edge.trigger.delay().is_some()) {
            let edge_id = number(edge_id);
            let test = self.test(edge, &quote!(return #edge_id;));
            arms.extend(quote!(#private::Cue::Timer(#edge_id) => { #test }));
        }
        let first = || self.chart.nodes[..id].iter().map(|node| node.invariants.len()).sum::<usize>();
        let invariants = self.chart.nodes[id].invariants.iter().enumerate().map(|(at, condition)| {
            let (index, test) = (number(first() + at), provided(condition, &quote!(break 'test)));
            let test = self.peeking(id, &Mentions::of(condition), quote!(#test return #index;));
            quote!('test: { #test })
        });
        if invariants.len() > 0 {
            arms.extend(quote!(#private::Cue::Invariant => { #(#invariants)* }));
        }
        (!arms.is_empty()).then(|| quote!(match cue { #arms _ => {} }))
    }

    fn first_of(&self, id: Id, edges: &[(Id, &Edge)]) -> TokenStream {
        let Self { root, private, state, cx, .. } = self;
        let is_open = edges.first().is_some_and(|(_, edge)| !matches!(edge.trigger, Trigger::Branch));
        let Some(policy) = self.chart.policy(id).filter(|_| is_open) else {
            let test = |&(id, edge): &(Id, &Edge)| {
                let id = number(id);
                self.test(edge, &quote!(return #id;))
            };
            return edges.iter().map(test).collect();
        };
        let candidates = edges.iter().map(|&(id, edge)| {
            let (id, weight) =
                (number(id), edge.attributes.weight.as_ref().map_or(quote!(1.0), ToTokens::to_token_stream));
            self.test(edge, &quote!(enabled.add(#id, #weight);))
        });
        let policy = match &*text(policy) {
            "Random" => quote!(&#root::chart::Random),
            _ => quote_spanned!(policy.span()=> &(#policy)),
        };
        let count = edges.len();
        quote! {
            let mut enabled = <#private::Enabled<#state, #count> as ::core::default::Default>::default();
            #(#candidates)*
            if let ::core::option::Option::Some(edge) = enabled.decide(#policy, #cx) { return edge }
        }
    }

    /// Runs `inner` with the variables that it names borrowed, and then leaves the block `'test`.
    pub(super) fn peeking(&self, id: Id, mentions: &Mentions, inner: TokenStream) -> TokenStream {
        let around = |inner, Seen { name, place, .. }| {
            peek(&place, &quote!(::core::option::Option::Some(#name)), &inner)
        };
        self.seen(id, usize::MAX, mentions).into_iter().fold(inner, around)
    }

    /// The constants of `Blocks` that describe the invariants.
    pub(super) fn invariants(&self) -> Option<TokenStream> {
        let nodes = || self.chart.nodes.iter().enumerate().filter(|(_, node)| !node.invariants.is_empty());
        let texts = nodes().flat_map(|(_, node)| {
            node.invariants.iter().map(|it| format!("`{}` in `{}`", text(it), node.path))
        });
        let (ids, is_kept) =
            (nodes().map(|(id, _)| number(id)), self.chart.nodes[ROOT].attributes.keeps_invariants);
        nodes().next().map(|_| {
            quote! {
                const WITH_INVARIANTS: &'static [u16] = &[#(#ids),*];
                const INVARIANTS: &'static [&'static str] = &[#(#texts),*];
                const KEEPS_INVARIANTS: bool = #is_kept || ::core::cfg!(debug_assertions);
            }
        })
    }

    /// Runs `inner` if the event matches, and moves nothing out of it.
    pub(super) fn on_match(&self, pattern: &Pattern, inner: &TokenStream) -> TokenStream {
        let qualified = self.qualified(pattern);
        let check = pattern.refuse_unknown_names(&qualified, &Mentions::of(inner));
        let test = if pattern.bindings().is_empty() {
            quote!(if let #qualified = *event { #inner })
        } else {
            peek(&quote!(*event), &qualified, inner)
        };
        quote!(#check #test)
    }

    /// Runs `enabled` if the edge's pattern matches and its conditions hold.
    fn test(&self, edge: &Edge, enabled: &TokenStream) -> TokenStream {
        let watched = if let Trigger::When(condition) = &edge.trigger { Some(condition) } else { None };
        let (guard, weight) = (&edge.guard, &edge.attributes.weight);
        let mut test =
            guard.iter().chain(watched).fold(enabled.clone(), |inner, condition| provided(condition, &inner));
        if let Some(pattern) = edge.trigger.pattern() {
            test = self.on_match(pattern, &test);
        }
        if let Some(pattern) = edge.result.as_ref().map(Pattern::some) {
            let (place, tokens) = (self.result_place(edge, false), pattern.to_token_stream());
            let (check, matching) = (
                pattern.refuse_unknown_names(&tokens, &Mentions::of(&test)),
                peek(&quote!(*event), &tokens, &test),
            );
            test = quote!(let event = #place; #check #matching);
        }
        let test = self.peeking(edge.source, &Mentions::of(quote!(#watched; #guard; #weight)), test);
        let levels = &edge.attributes.levels;
        quote!(#levels 'test: { #test })
    }
}
