//! The code that finds a node's first enabled transition.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

use super::variables::Seen;
use super::{Emitter, number};
use crate::pattern::Pattern;
use crate::statechart::model::{Edge, Id};
use crate::statechart::syntax::Trigger;
use crate::text::text;
use crate::tokens::{Mentions, has_top_level};

type Selects = fn(&Trigger) -> bool;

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
        let cues: [(TokenStream, Selects, TokenStream); 5] = [
            (quote!(Event(event)), |trigger| matches!(trigger, Trigger::On(_)), defers.collect()),
            (quote!(When), |trigger| matches!(trigger, Trigger::When(_)), quote!()),
            (quote!(Always), |trigger| matches!(trigger, Trigger::Always), quote!()),
            (quote!(Done), |trigger| matches!(trigger, Trigger::Done), quote!()),
            (quote!(Branch), |trigger| matches!(trigger, Trigger::Branch), quote!()),
        ];
        let mut arms = TokenStream::new();
        for (cue, selects, fallback) in cues {
            let edges: Vec<_> = self.chart.edges_of(id).filter(|(_, edge)| selects(&edge.trigger)).collect();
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

    /// Runs `inner` if the event matches, and moves nothing out of it.
    fn on_match(&self, pattern: &Pattern, inner: &TokenStream) -> TokenStream {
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
        for Seen { name, place, .. } in
            self.seen(edge.source, usize::MAX, &Mentions::of(quote!(#watched; #guard; #weight)))
        {
            test = peek(&place, &quote!(::core::option::Option::Some(#name)), &test);
        }
        let levels = &edge.attributes.levels;
        quote!(#levels 'test: { #test })
    }
}
