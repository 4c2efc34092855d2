//! Sorts out what names a place: formulas for the analysis, code that reads the marking, and conditions of asserts.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{BinOp, Expr, UnOp, parse_quote};

use super::formula::{Formula, Kind, assigned_fields, names_place, operands};
use super::marks;
use super::syntax::{Net, Timing, Transition};
use super::words::variant;
use crate::errors::{Errors, suggestion};
use crate::tokens::Mentions;

pub(super) fn resolve(net: &mut Net, errors: &mut Errors) {
    let actions = net.transitions.iter().flat_map(|transition| &transition.action);
    let may_change_data = actions.clone().any(uses_self);
    let assigned: Vec<_> = actions.flat_map(|action| assigned_fields(action.stream())).collect();
    let mut transitions = std::mem::take(&mut net.transitions);
    for transition in &mut transitions {
        let mut formula = |parts: &[&Expr], kind| {
            let whole = quote!(#(#parts)*);
            let mentions = Mentions::of(&whole);
            if mentions.passes_cx || !mentions.calls.is_empty() {
                errors.over(&whole, "a formula cannot use `cx`; `#place` is the number of tokens in a place");
            }
            let formula =
                errors.keep(Formula::new(parts, kind)).filter(|_| are_known(&whole, net, errors))?;
            if let Some(field) = formula.fields().into_iter().find(|field| assigned.contains(field)) {
                let advice = "keep that number in a place, or write a guard with `cx.tokens`";
                errors.over(&whole, format!("beside a `#place`, `self.{field}` is read only once, but an action changes it; {advice}"));
            }
            (!mentions.passes_cx && mentions.calls.is_empty()).then_some(formula)
        };
        if let Some(Timing::Rate(rate)) =
            transition.timing.take_if(|it| matches!(it, Timing::Rate(rate) if names_place(&*rate)))
        {
            transition.timing = Some(Timing::Rate(parse_quote!(1.0)));
            transition.formulas.extend(formula(&[&rate], Kind::Number).map(|it| ("rate_by", it)));
        }
        if let Some(weight) = transition.weight.take_if(|weight| names_place(&*weight)) {
            transition.formulas.extend(formula(&[&weight], Kind::Number).map(|it| ("weight_by", it)));
        }
        if let Some(guard) = transition.guard.take_if(|guard| names_place(&*guard)) {
            let (fixed, code): (Vec<_>, Vec<_>) = operands(&guard, "&&")
                .into_iter()
                .partition(|part| is_formula(part, transition, may_change_data));
            if !fixed.is_empty() {
                transition.formulas.extend(formula(&fixed, Kind::Condition).map(|it| ("when", it)));
            }
            let code = quote!(#(#code)&&*);
            if !code.is_empty() && are_known(&code, net, errors) {
                transition.guard = Some(Expr::Verbatim(marks::replace(code, &|mark| tokens_in(mark, net))));
            }
        }
    }
    net.transitions = transitions;
    let mut assertions = std::mem::take(&mut net.assertions);
    assertions.retain(|assertion| {
        assertion.conditions.iter().all(|it| are_known(&it.to_token_stream(), net, errors))
    });
    for condition in assertions.iter_mut().flat_map(|assertion| &mut assertion.conditions) {
        as_condition(condition, net);
        let bare = |mark: &Ident| find(mark, net).to_token_stream();
        *condition = Expr::Verbatim(marks::replace(condition.to_token_stream(), &bare));
    }
    net.assertions = assertions;
}

pub(super) fn uses_self(code: impl ToTokens) -> bool {
    Mentions::of(code).has(&Ident::new("self", Span::call_site()))
}

/// A part of a guard stays code if it needs what only a run knows, or if it names no place and its value may change.
fn is_formula(part: &Expr, transition: &Transition, may_change_data: bool) -> bool {
    let mentions = Mentions::of(part);
    let mut bindings = transition.pattern.iter().flat_map(|pattern| pattern.bindings());
    let is_fixed = !(has_call(part.to_token_stream()) || (may_change_data && uses_self(part)));
    (names_place(part) || is_fixed)
        && !mentions.passes_cx
        && mentions.calls.is_empty()
        && !bindings.any(|name| mentions.has(&name))
}

/// A call may read what the net does not own, such as a shared `Cell`.
fn has_call(code: TokenStream) -> bool {
    let tokens = Vec::from_iter(code);
    tokens.iter().enumerate().any(|(at, token)| {
        let TokenTree::Group(group) = token else { return false };
        let is_called =
            at > 0 && !matches!(&tokens[at - 1], TokenTree::Punct(punct) if !"!>".contains(punct.as_char()));
        is_called || has_call(group.stream())
    })
}

fn find<'a>(mark: &Ident, net: &'a Net) -> Option<&'a Ident> {
    let name = marks::place(mark)?;
    net.places.iter().map(|place| &place.name).find(|place| place.unraw() == name)
}

fn are_known(tokens: &TokenStream, net: &Net, errors: &mut Errors) -> bool {
    let Some(mark) = marks::all(tokens.clone()).into_iter().find(|mark| find(mark, net).is_none()) else {
        return true;
    };
    let name = marks::place(&mark).unwrap_or_default();
    let known: Vec<_> = net.places.iter().map(|place| place.name.to_string()).collect();
    errors.at(mark.span(), format!("`{}` has no place `{name}`{}", net.name, suggestion(&name, &known)));
    false
}

fn tokens_in(mark: &Ident, net: &Net) -> TokenStream {
    let (cx, places) =
        (Ident::new("cx", Span::call_site().resolved_at(net.site)), format_ident!("{}Place", net.name));
    let place = find(mark, net).map(variant);
    quote!(#cx.tokens(#places::#place))
}

/// Where a condition is expected, a place stands for its having a token.
fn as_condition(condition: &mut Expr, net: &Net) {
    match condition {
        Expr::Paren(inner) => as_condition(&mut inner.expr, net),
        Expr::Group(inner) => as_condition(&mut inner.expr, net),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => as_condition(&mut unary.expr, net),
        Expr::Binary(pair) if matches!(pair.op, BinOp::And(_) | BinOp::Or(_)) => {
            [&mut pair.left, &mut pair.right].into_iter().for_each(|side| as_condition(side, net));
        }
        Expr::Path(named)
            if named
                .path
                .get_ident()
                .is_some_and(|name| net.place(name).is_some() || find(name, net).is_some()) =>
        {
            *condition = parse_quote!((#named > 0));
        }
        _ => {}
    }
}
