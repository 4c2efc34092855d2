//! The code that builds the net as plain data.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Lit, RangeLimits};

use super::syntax::{ArcKind, Net, Timing, Transition};
use super::words::{number, ungrouped, variant};
use crate::text::text;
use crate::tokens::Mentions;

/// What the net's markings, weights and bounds name.
pub(super) fn mentions(net: &Net) -> Mentions {
    Mentions::of(structure(net, &Ident::new("scaena", Span::call_site()).into()))
}

/// The body of a function that returns `Result<Net, NetError>`.
pub(super) fn structure(net: &Net, root: &TokenTree) -> TokenStream {
    let builder = Builder { net, petri: quote!(#root::petri) };
    let places = net.places.iter().map(|place| {
        let name = place.name.unraw().to_string();
        let what = format!("place `{name}`: the number of tokens");
        let tokens = place.tokens.as_ref().map_or(quote!(0), |tokens| builder.count(tokens, &what));
        if place.is_input {
            quote!(net.input_place(#name, #tokens);)
        } else {
            quote!(net.place(#name, #tokens);)
        }
    });
    let (name, transitions) =
        (net.name.to_string(), net.transitions.iter().map(|transition| builder.transition(transition)));
    quote! {
        let mut net = #root::petri::Net::builder(#name);
        #(#places)* #(#transitions)*
        net.build()
    }
}

struct Builder<'a> {
    net: &'a Net,
    petri: TokenStream,
}

/// A time, rate or weight of any numeric type.
pub(super) fn real(value: &Expr) -> TokenStream {
    quote_spanned!(Span::call_site().located_at(value.span())=> ((#value) as f64))
}

fn range(value: &Expr) -> TokenStream {
    let Expr::Range(bounds) = ungrouped(value) else { return quote!(::core::clone::Clone::clone(&(#value))) };
    let (start, end) = (bounds.start.as_deref().map_or(quote!(0.0), real), bounds.end.as_deref().map(real));
    if matches!(bounds.limits, RangeLimits::Closed(_)) { quote!(#start..=#end) } else { quote!(#start..#end) }
}

impl Builder<'_> {
    fn count(&self, value: &Expr, what: &str) -> TokenStream {
        let petri = &self.petri;
        if matches!(value, Expr::Lit(ExprLit { lit: Lit::Int(whole), .. }) if whole.suffix().is_empty()) {
            value.to_token_stream()
        } else {
            quote!(#petri::__private::count(#value, #what)?)
        }
    }

    fn place(&self, name: &Ident) -> TokenStream {
        let (petri, index) = (&self.petri, self.net.place(name).unwrap_or(0));
        quote!(#petri::Place::from_index(#index))
    }

    fn transition(&self, transition: &Transition) -> TokenStream {
        let (petri, name) = (&self.petri, transition.name.unraw().to_string());
        let arcs = transition.arcs.iter().map(|arc| {
            let what = format!("transition `{name}`: the weight of its arc with `{}`", arc.place.unraw());
            let weight = arc.weight.as_ref().map_or(quote!(1), |weight| self.count(weight, &what));
            let place = self.place(&arc.place);
            let within = arc.interval.iter().map(range);
            let method = match arc.kind {
                ArcKind::Input => quote!(takes),
                ArcKind::Output => quote!(gives),
                ArcKind::Read => quote!(reads),
                ArcKind::Inhibitor => quote!(unless),
            };
            quote!(.#method(<u64 as ::core::ops::Mul<#petri::Place>>::mul(#weight, #place) #(.within(#within))*))
        });
        let timing = transition.timing.iter().map(|timing| self.timing(timing));
        let servers = transition.servers.iter().map(|servers| match &*text(servers) {
            "unlimited" => quote!(#petri::Servers::Unlimited),
            _ => {
                let count = self.count(servers, &format!("transition `{name}`: the number of servers"));
                quote!(#petri::Servers::Limited(#count))
            }
        });
        let (priority, weight) = (transition.priority.iter(), transition.weight.iter().map(real));
        let guarded = transition.guard.as_ref().map(|_| quote!(.guarded()));
        let triggered = transition.pattern.as_ref().map(|_| quote!(.triggered()));
        let formulas = transition.formulas.iter().map(|(method, formula)| {
            let method = Ident::new(method, Span::call_site());
            quote!(.#method(#formula))
        });
        quote!(net.transition(#name) #(#arcs)* #(#timing)* #(.servers(#servers))* #(.priority(#priority))* #(.weight(#weight))* #(#formulas)* #guarded #triggered;)
    }

    fn timing(&self, timing: &Timing) -> TokenStream {
        let petri = &self.petri;
        match timing {
            Timing::Within(interval) => {
                let interval = range(interval);
                quote!(.within(#interval))
            }
            // Analysis can use a delay that is known.
            Timing::After(delay) if number(delay).is_some() => {
                let delay = real(delay);
                quote!(.within(#delay..=#delay))
            }
            Timing::After(_) => quote!(.timing(#petri::Timing::After)),
            Timing::Rate(rate) => {
                let rate = real(rate);
                quote!(.rate(#rate))
            }
            Timing::Rule(rule, master) => {
                let (rule, master) = (variant(rule), master.iter().map(|master| self.place(master)));
                quote!(.rule(#petri::Rule::#rule #((#master))*))
            }
        }
    }
}
