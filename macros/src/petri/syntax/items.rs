//! The items between a net's braces. After a mistake, reading goes on at the next item.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, BinOp, Error, Expr, Result, Token};

use super::boundaries::{KEYWORDS, is_at_transition, skip_item, starts_item};
use super::{Assertion, Invariant, Net, Place, transition};
use crate::cfg::Invocation;
use crate::cursor::{Cursor, parse_before};
use crate::errors::{Errors, nearest, suggestion};
use crate::petri::marks;

const PROPERTIES: [&str; 4] = ["bounded", "deadlock_free", "live", "never"];

pub(super) fn parse(body: &Group, net: &mut Net, invocation: &mut Invocation, errors: &mut Errors) {
    let mut input = Cursor::new(body);
    while !input.is_empty() {
        let start = input.at;
        let result = if input.eat(";") { Ok(()) } else { item(&mut input, net, invocation, errors) };
        if errors.keep(result).is_none() {
            input.at = start;
            skip_item(&mut input);
        }
    }
}

fn item(input: &mut Cursor, net: &mut Net, invocation: &mut Invocation, errors: &mut Errors) -> Result<()> {
    let mut attributes = input.attributes()?;
    let (stays, span) = (invocation.keeps(&mut attributes), input.span());
    if is_at_transition(input) {
        let transition = transition::parse(input, attributes, errors)?;
        net.transitions.extend(stays.then_some(transition));
        return Ok(());
    }
    let word = input.word().map(|word| word.to_string()).unwrap_or_default();
    let expected = || {
        Error::new(
            span,
            "expected `places`, `invariant`, `assert` or a transition, such as `name: from -> to;`",
        )
    };
    let keyword = nearest(&word, KEYWORDS).ok_or_else(expected)?;
    if keyword != word {
        errors.at(span, format!("unknown keyword `{word}`; did you mean `{keyword}`?"));
    }
    if keyword == "places" {
        let group = input.group(Delimiter::Brace).ok_or_else(|| input.expected("the places in `{ }`"))?;
        let list = parse_before(
            group.stream(),
            group.span_close(),
            Punctuated::<Place, Token![,]>::parse_terminated,
        );
        for mut place in list.inspect_err(|_| net.unread.add(group.stream()))? {
            net.places.extend((invocation.keeps(&mut place.attributes) && stays).then_some(place));
        }
        return Ok(());
    }
    let tokens = statement(input);
    if keyword == "assert" {
        let assertion = parse_before(marks::read(tokens), input.span(), assertion)?;
        net.assertions.extend(stays.then_some(Assertion { attributes, ..assertion }));
    } else {
        match parse_before(tokens, input.span(), Expr::parse)? {
            Expr::Binary(equation) if matches!(equation.op, BinOp::Eq(_)) => {
                net.invariants.extend(stays.then_some(Invariant {
                    span,
                    sum: *equation.left,
                    total: *equation.right,
                }));
            }
            other => {
                return Err(Error::new_spanned(
                    other,
                    "an invariant is an equation, such as `free + busy == 1`",
                ));
            }
        }
    }
    if !input.eat(";") {
        errors.at(input.previous_span(), "expected `;` after this");
    }
    Ok(())
}

/// The tokens as far as the `;`, or as the next item if that is missing.
fn statement(input: &mut Cursor) -> TokenStream {
    let (start, mut may_end) = (input.at, false);
    while !(input.is_empty() || input.is_at(";") || (may_end && starts_item(input))) {
        may_end = !matches!(input.peek(), Some(TokenTree::Punct(_)));
        input.at += 1;
    }
    input.since(start)
}

impl Parse for Place {
    fn parse(input: ParseStream) -> Result<Self> {
        let (attributes, first): (_, Ident) = (input.call(Attribute::parse_outer)?, input.parse()?);
        let is_input = first == "input" && input.peek(syn::Ident);
        let name = if is_input { input.parse()? } else { first };
        let tokens = input.parse::<Option<Token![=]>>()?.map(|_| input.parse()).transpose()?;
        Ok(Self { attributes, name, is_input, tokens })
    }
}

fn assertion(input: ParseStream) -> Result<Assertion> {
    let word = |wanted: &str, what: &str| {
        let span = input.span();
        input
            .parse::<Ident>()
            .ok()
            .filter(|word| word == wanted)
            .ok_or_else(|| Error::new(span, format!("expected {what}")))
    };
    let ahead = input.fork();
    let is_response = ahead.parse::<Expr>().is_ok()
        && ahead.parse::<Ident>().is_ok_and(|word| word == "leads_to")
        // In `never leads_to > 1`, it is the name of a place.
        && input.cursor().ident().is_none_or(|(first, _)| first != "never");
    let (property, conditions, time) = if is_response {
        let (from, property, to) = (input.parse()?, input.parse()?, input.parse()?);
        word("within", "`within` and a time")?;
        (property, vec![from, to], Some(input.parse()?))
    } else {
        let property: Ident = input.parse()?;
        if !PROPERTIES.iter().any(|known| property == known) {
            let hint = suggestion(&property.to_string(), &PROPERTIES.map(str::to_owned));
            let response = if hint.contains("did you mean") {
                ""
            } else {
                "; a deadline is written `a leads_to b within 3.0`"
            };
            return Err(Error::new(
                property.span(),
                format!("unknown property `{property}`{hint}{response}"),
            ));
        }
        let condition = (property == "never").then(|| input.parse()).transpose()?;
        (property, Vec::from_iter(condition), None)
    };
    let data =
        (!input.is_empty()).then(|| word("with", "`with` or `;`").and_then(|_| input.parse())).transpose()?;
    Ok(Assertion { attributes: Vec::new(), property, conditions, time, data })
}
