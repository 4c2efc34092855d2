//! All that comes before a chart's opening brace.

use proc_macro2::{Ident, Span};
use syn::parse::ParseStream;
use syn::{Attribute, Error, Generics, Result, Token, Type, Visibility, parse_quote, token};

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
    /// The types of the tasks and of their replies.
    pub(crate) tasks: Option<(Type, Type)>,
    pub(crate) returns: Option<Type>,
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
    let (mut emits, mut with, mut fails, mut task, mut reply, mut returns) = Default::default();
    while !input.is_empty() && !input.peek(token::Where) {
        let span = input.span();
        let expected = "`emits`, `with`, `fails`, `tasks`, `returns`, `where` or `{`";
        let clause = word(input, &["emits", "with", "fails", "tasks", "returns"], expected, errors)?;
        let place: &mut Option<Type> = match clause {
            "tasks" => &mut task,
            "returns" => &mut returns,
            "emits" => &mut emits,
            "with" => &mut with,
            _ => &mut fails,
        };
        if place.replace(input.parse()?).is_some() {
            errors.at(span, format!("`{clause}` is given twice"));
        }
        if clause == "tasks" {
            let arrow = input.parse::<Token![->]>();
            let text = "`tasks` names what is asked and what comes back, as in `tasks Request -> Reply`";
            reply = Some(if arrow.is_ok() { input.parse()? } else { parse_quote!(()) });
            errors.keep(arrow.map_err(|_| Error::new(span, text)));
        }
    }
    generics.where_clause = input.parse()?;
    let is_actor = keyword == "actor";
    let tasks = Option::zip(task, reply);
    Ok((
        attributes,
        Header {
            visibility,
            site,
            is_actor,
            name,
            generics,
            data,
            event,
            emits,
            with,
            fails,
            tasks,
            returns,
        },
    ))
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
