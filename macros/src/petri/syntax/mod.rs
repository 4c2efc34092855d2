//! A net as it is written.

mod boundaries;
mod items;
mod transition;

use proc_macro2::{Group, Ident, Span};
use syn::parse::ParseStream;
use syn::{Attribute, Error, Expr, Generics, Result, Type, Visibility, token};

use super::formula::Formula;
use crate::cfg::Invocation;
use crate::cursor::parse_before;
use crate::errors::Errors;
use crate::pattern::Pattern;
use crate::tokens::{Mentions, split_declaration};

pub(crate) struct Net {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) visibility: Visibility,
    /// Where `self` and `cx` resolve.
    pub(crate) site: Span,
    pub(crate) name: Ident,
    pub(crate) generics: Generics,
    pub(crate) data: Option<Type>,
    pub(crate) event: Option<Type>,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) invariants: Vec<Invariant>,
    pub(crate) assertions: Vec<Assertion>,
    /// The words of a `places` that could not be read.
    pub(crate) unread: Mentions,
}

impl Net {
    pub(crate) fn place(&self, name: &Ident) -> Option<usize> {
        self.places.iter().position(|place| place.name == *name)
    }
}

pub(crate) struct Place {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) name: Ident,
    pub(crate) is_input: bool,
    pub(crate) tokens: Option<Expr>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArcKind {
    Input,
    Output,
    Read,
    Inhibitor,
}

pub(crate) struct Arc {
    pub(crate) kind: ArcKind,
    pub(crate) weight: Option<Expr>,
    pub(crate) place: Ident,
    pub(crate) interval: Option<Expr>,
}

pub(crate) enum Timing {
    Within(Expr),
    After(Expr),
    Rate(Expr),
    /// The rule, and its master.
    Rule(Ident, Option<Ident>),
}

pub(crate) struct Transition {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) name: Ident,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) timing: Option<Timing>,
    pub(crate) pattern: Option<Pattern>,
    pub(crate) guard: Option<Expr>,
    pub(crate) priority: Option<Expr>,
    pub(crate) weight: Option<Expr>,
    pub(crate) servers: Option<Expr>,
    pub(crate) draw: Option<Expr>,
    pub(crate) action: Option<Group>,
    /// What names a place, taken out of the clauses, each with the builder's method for it.
    pub(crate) formulas: Vec<(&'static str, Formula)>,
}

pub(crate) struct Invariant {
    pub(crate) span: Span,
    pub(crate) sum: Expr,
    pub(crate) total: Expr,
}

pub(crate) struct Assertion {
    /// They go on the test, so that it can be `#[ignore]` or `#[should_panic]`.
    pub(crate) attributes: Vec<Attribute>,
    /// `bounded`, `deadlock_free`, `live`, `never` or `leads_to`.
    pub(crate) property: Ident,
    pub(crate) conditions: Vec<Expr>,
    /// The bound of `leads_to`.
    pub(crate) time: Option<Expr>,
    pub(crate) data: Option<Expr>,
}

/// `None` if there is no header to go by, or a `#[cfg]` removes the net.
pub(super) fn parse(invocation: &mut Invocation, errors: &mut Errors) -> Option<Net> {
    let example = "a net, such as `net Lamp { places { off = 1, on } light: off -> on; }`";
    let (head, body) = errors.keep(split_declaration(&invocation.tokens, &["net"], example))?;
    let mut net = errors.keep(parse_before(head, body.span_open(), header))?;
    invocation.keeps(&mut net.attributes).then_some(())?;
    items::parse(&body, &mut net, invocation, errors);
    Some(net)
}

fn header(input: ParseStream) -> Result<Net> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    let word = |wanted, what| {
        let span = input.span();
        input
            .parse::<Ident>()
            .ok()
            .filter(|word| word == wanted)
            .ok_or_else(|| Error::new(span, format!("expected {what}")))
    };
    let site = word("net", "`net`")?.span();
    let (name, mut generics): (_, Generics) = (input.parse()?, input.parse()?);
    let (mut data, mut event) = (None, None);
    if input.peek(token::Paren) {
        let content;
        syn::parenthesized!(content in input);
        data = Some(content.parse()?);
    }
    if !input.is_empty() && !input.peek(token::Where) {
        word("on", "`on`, `where` or `{`")?;
        event = Some(input.parse()?);
    }
    generics.where_clause = input.parse()?;
    let (places, transitions, invariants, assertions, unread) = Default::default();
    Ok(Net {
        attributes,
        visibility,
        site,
        name,
        generics,
        data,
        event,
        places,
        transitions,
        invariants,
        assertions,
        unread,
    })
}
