//! All that comes before a chart's opening brace.

use proc_macro2::{Ident, Span};
use syn::parse::ParseStream;
use syn::{Attribute, Error, Generics, Result, Type, Visibility, parse_quote, token};

use crate::errors::{Errors, nearest};

pub(crate) struct Header {
    pub(crate) visibility: Visibility,
    /// Where `self` and `cx` resolve.
    pub(crate) site: Span,
    pub(crate) is_actor: bool,
    pub(crate) name: Ident,
    pub(crate) generics: Generics,
    pub(crate) data: Option<Type>,
    pub(crate) event: Type,
    pub(crate) emits: Option<Type>,
    pub(crate) with: Option<Type>,
    pub(crate) fails: Option<Type>,
}

/// Reading goes on past a mistyped word or a missing `on`, so that the chart can still be emitted.
pub(super) fn parse(input: ParseStream, errors: &mut Errors) -> Result<(Vec<Attribute>, Header)> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    // This is the site that `split_declaration` chose.
    let exact = input.cursor().ident().filter(|(word, _)| word == "chart" || word == "actor");
    let site = exact.map_or_else(Span::call_site, |(word, _)| word.span());
    let keyword = word(input, &["chart", "actor"], "`chart` or `actor`", errors)?;
    let (name, mut generics): (_, Generics) = (input.parse()?, input.parse()?);
    let mut data = None;
    if input.peek(token::Paren) {
        let content;
        syn::parenthesized!(content in input);
        data = Some(content.parse()?);
    }
    let on = word(input, &["on"], "`on` and the type of the events; write `on ()` if there are none", errors);
    let event = if errors.keep(on).is_some() { input.parse()? } else { parse_quote!(()) };
    let (mut emits, mut with, mut fails) = (None, None, None);
    while !input.is_empty() && !input.peek(token::Where) {
        let span = input.span();
        let clause =
            word(input, &["emits", "with", "fails"], "`emits`, `with`, `fails`, `where` or `{`", errors)?;
        let place = match clause {
            "emits" => &mut emits,
            "with" => &mut with,
            _ => &mut fails,
        };
        if place.replace(input.parse()?).is_some() {
            errors.at(span, format!("`{clause}` is given twice"));
        }
    }
    generics.where_clause = input.parse()?;
    let is_actor = keyword == "actor";
    Ok((attributes, Header { visibility, site, is_actor, name, generics, data, event, emits, with, fails }))
}

fn word(
    input: ParseStream,
    allowed: &[&'static str],
    what: &str,
    errors: &mut Errors,
) -> Result<&'static str> {
    let span = input.span();
    let found = input.fork().parse::<Ident>().map(|word| word.to_string()).unwrap_or_default();
    let meant = nearest(&found, allowed).ok_or_else(|| Error::new(span, format!("expected {what}")))?;
    if found != *meant {
        errors.at(span, format!("unknown keyword `{found}`; did you mean `{meant}`?"));
    }
    input.parse::<Ident>().map(|_| *meant)
}
