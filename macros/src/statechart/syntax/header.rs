//! All that comes before a chart's opening brace.

use proc_macro2::{Ident, Span};
use syn::parse::ParseStream;
use syn::{Attribute, Error, Generics, Result, Type, Visibility, token};

use crate::errors::nearest;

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

pub(super) fn parse(input: ParseStream) -> Result<(Vec<Attribute>, Header)> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let keyword = word(input, &["chart", "actor"], "`chart` or `actor`")?;
    let (name, mut generics): (_, Generics) = (input.parse()?, input.parse()?);
    let mut data = None;
    if input.peek(token::Paren) {
        let content;
        syn::parenthesized!(content in input);
        data = Some(content.parse()?);
    }
    word(input, &["on"], "`on` and the type of the events; write `on ()` if there are none")?;
    let event = input.parse()?;
    let (mut emits, mut with, mut fails) = (None, None, None);
    while !input.is_empty() && !input.peek(token::Where) {
        let clause = word(input, &["emits", "with", "fails"], "`emits`, `with`, `fails`, `where` or `{`")?;
        let place = match &*clause.to_string() {
            "emits" => &mut emits,
            "with" => &mut with,
            _ => &mut fails,
        };
        if place.replace(input.parse()?).is_some() {
            return Err(Error::new(clause.span(), format!("`{clause}` is given twice")));
        }
    }
    generics.where_clause = input.parse()?;
    let (site, is_actor) = (keyword.span(), keyword == "actor");
    Ok((attributes, Header { visibility, site, is_actor, name, generics, data, event, emits, with, fails }))
}

fn word(input: ParseStream, allowed: &[&str], what: &str) -> Result<Ident> {
    let span = input.span();
    match input.parse::<Ident>() {
        Ok(word) if allowed.iter().any(|allowed| word == allowed) => Ok(word),
        found => {
            let near = found.ok().and_then(|word| nearest(&word.to_string(), allowed));
            let text = near.map_or_else(|| format!("expected {what}"), |near| format!("expected `{near}`"));
            Err(Error::new(span, text))
        }
    }
}
