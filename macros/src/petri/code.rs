//! The net's guards, delays and actions, as methods of a trait on its data, so that `self` in them is the data.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::marking::uses_self;
use super::syntax::{Net, Timing, Transition};
use super::words::{PICKS, number, variant};
use crate::text::text;
use crate::tokens::Mentions;

/// One hidden method of `PetriNet`.
pub(super) struct Hook {
    pub(super) name: Ident,
    /// `mut`, unless it only reads.
    pub(super) access: TokenStream,
    /// The parameter between the transition and `cx`, and its type with `Event` for that of the events.
    pub(super) extra: Option<(TokenStream, TokenStream)>,
    pub(super) returns: TokenStream,
    pub(super) body: TokenStream,
}

type Arm<'a> = &'a dyn Fn(&Transition) -> Option<TokenStream>;

/// The hooks for which the net has any code.
pub(super) fn hooks(net: &Net, root: &TokenTree, cx: &Ident) -> Vec<Hook> {
    let ok = quote!(::core::result::Result::Ok);
    let pattern = |transition: &Transition| Some(transition.pattern.as_ref()?.qualified(net.event.as_ref()?));
    let allows = |transition: &Transition| {
        transition.guard.as_ref().filter(|_| transition.pattern.is_none()).map(|guard| quote!(#guard))
    };
    let matches = |transition: &Transition| {
        let (pattern, guard) =
            (pattern(transition)?, transition.guard.as_ref().map_or(quote!(true), |guard| quote!(#guard)));
        let check =
            transition.pattern.as_ref()?.refuse_unknown_names(&pattern, &crate::tokens::Mentions::of(&guard));
        // The guard never ends, so the bindings are seen by value and yet never moved.
        Some(
            quote!({ #check match *event { #pattern if { if #guard { return true } return false } => true, _ => false } }),
        )
    };
    let delay = |transition: &Transition| match &transition.timing {
        Some(Timing::After(delay)) if number(delay).is_none() => {
            let length = quote_spanned!(delay.span()=> #root::kernel::Delay::length(&(#delay), #cx));
            Some(quote!(#ok(#length)))
        }
        _ => None,
    };
    let pick = |transition: &Transition| {
        let draw = transition.draw.as_ref()?;
        Some(match PICKS.iter().find(|&&known| text(draw) == known) {
            Some(known) => {
                let known = variant(&Ident::new(known, Span::call_site()));
                quote!(#ok(#root::petri::Pick::#known.within(window, #cx)))
            }
            None => quote!(#ok(#root::petri::__private::pick_with(window, #draw))),
        })
    };
    let act = |transition: &Transition| {
        let action = transition.action.as_ref()?;
        let Some(pattern) = pattern(transition) else { return Some(quote!({ #action; #ok(()) })) };
        let in_guard = Mentions::of(&transition.guard);
        let used = transition
            .pattern
            .iter()
            .flat_map(|pattern| pattern.bindings())
            .filter(|name| in_guard.has(name));
        Some(
            quote!({ if let ::core::option::Option::Some(#pattern) = event { #(let _ = &#used;)* #action; } #ok(()) }),
        )
    };
    // The compiler cannot tell whether an action changes what a formula has read, so a run does.
    let formulas = net
        .transitions
        .iter()
        .flat_map(|it| it.formulas.iter().map(|(_, formula)| (it.name.to_string(), formula)));
    let read = formulas
        .flat_map(|(name, formula)| formula.arguments.iter().map(move |argument| (name.clone(), argument)));
    let (readers, read): (Vec<_>, Vec<_>) = read.filter(|(_, argument)| uses_self(argument)).unzip();
    let act = |transition: &Transition| {
        let action = act(transition)?;
        if read.is_empty() || !uses_self(&transition.action) {
            return Some(action);
        }
        let (name, [before, result]) = (
            transition.name.to_string(),
            ["before", "result"].map(|name| Ident::new(name, Span::mixed_site())),
        );
        let values = quote!({ #[allow(unused_parens, trivial_numeric_casts, clippy::all, clippy::pedantic)] let #result = [#(#read),*]; #result });
        Some(quote!({
            let #before = #values;
            let #result: #root::Result<()> = #action;
            #result.and_then(|()| #root::petri::__private::require_unchanged(#before, #values, #name, [#(#readers),*]))
        }))
    };
    let hook = |name, access, extra, returns, arm: Arm, other: TokenStream| {
        let arms = (0u32..).zip(&net.transitions).filter_map(|(at, transition)| {
            let levels = transition.attributes.iter().filter(|attribute| attribute.path().is_ident("allow"));
            arm(transition).map(|arm| quote!(#(#levels)* #at => #arm,))
        });
        let arms: TokenStream = arms.collect();
        let body = quote!(match transition { #arms _ => #other });
        (!arms.is_empty()).then(|| Hook { name: format_ident!("__{name}"), access, extra, returns, body })
    };
    let (time, window) = (quote!(#root::Result<f64>), Some((quote!(window), quote!(#root::petri::Interval))));
    let uniform = quote!(#ok(#root::petri::Pick::Uniform.within(window, #cx)));
    let hooks = [
        hook("allows", quote!(), None, quote!(bool), &allows, quote!(true)),
        hook(
            "matches",
            quote!(),
            Some((quote!(event), quote!(&Event))),
            quote!(bool),
            &matches,
            quote!(false),
        ),
        hook("delay", quote!(mut), None, time.clone(), &delay, quote!(#ok(0.0))),
        hook("pick", quote!(mut), window, time, &pick, uniform),
        hook(
            "act",
            quote!(mut),
            Some((quote!(event), quote!(::core::option::Option<Event>))),
            quote!(#root::Result<()>),
            &act,
            quote!(#ok(())),
        ),
    ];
    hooks.into_iter().flatten().collect()
}
