//! One transition: its arcs, its clauses and its action.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Error, Expr, Result};

use super::boundaries::{skip_item, starts_item};
use super::{Arc, ArcKind, Timing, Transition};
use crate::cursor::{Cursor, parse_before};
use crate::errors::{Errors, nearest};
use crate::pattern::Pattern;
use crate::petri::marks;
use crate::text::text;

const CLAUSES: [&str; 10] =
    ["within", "after", "rate", "rule", "on", "if", "priority", "weight", "servers", "draw"];

/// A transition with a mistake after its name is kept as far as it was read, so that the name still exists.
pub(super) fn parse(
    input: &mut Cursor,
    attributes: Vec<Attribute>,
    errors: &mut Errors,
) -> Result<Transition> {
    let (start, name) = (input.at, input.name("the name of the transition")?);
    input.eat(":");
    let (arcs, timing, pattern, guard, priority, weight, servers, draw, action) = Default::default();
    let mut transition = Transition {
        attributes,
        name,
        arcs,
        timing,
        pattern,
        guard,
        priority,
        weight,
        servers,
        draw,
        action,
        formulas: Vec::new(),
    };
    let result = rest(input, &mut transition, errors);
    if errors.keep(result).is_none() {
        (input.at, transition.timing, transition.draw, transition.servers) = (start, None, None, None);
        transition.arcs.iter_mut().for_each(|arc| arc.interval = None);
        skip_item(input);
    }
    Ok(transition)
}

fn rest(input: &mut Cursor, transition: &mut Transition, errors: &mut Errors) -> Result<()> {
    arcs(input, ArcKind::Input, &mut transition.arcs)?;
    if !input.eat("->") {
        return Err(input.expected("`+` or `->`"));
    }
    arcs(input, ArcKind::Output, &mut transition.arcs)?;
    while !input.eat(";") {
        transition.action = input.group(Delimiter::Brace);
        if transition.action.is_some() {
            break;
        } else if starts_item(input) {
            errors.at(input.previous_span(), "expected `;` or a block after this");
            break;
        }
        clause(input, transition, errors)?;
    }
    Ok(())
}

fn arcs(input: &mut Cursor, side: ArcKind, arcs: &mut Vec<Arc>) -> Result<()> {
    let start = input.at;
    if input.group(Delimiter::Parenthesis).is_some_and(|group| group.stream().is_empty()) {
        return Ok(());
    }
    input.at = start;
    loop {
        let span = input.span();
        if input.is_at("#") {
            return Err(Error::new(
                span,
                "an arc names its place with no `#`, and its weight cannot depend on the marking",
            ));
        }
        let test = |input: &mut Cursor| {
            input.eat("?").then_some(ArcKind::Read).or_else(|| input.eat("!").then_some(ArcKind::Inhibitor))
        };
        let (first, weight, second) = (test(input), weight(input)?, test(input));
        let kind = first.or(second).unwrap_or(side);
        if side == ArcKind::Output && kind != side {
            return Err(Error::new(span, "read and inhibitor arcs stand before the `->`"));
        }
        if let (Some(place), Some(TokenTree::Literal(count))) = (&weight, input.peek())
            && matches!(place, Expr::Path(_))
        {
            return Err(Error::new(
                count.span(),
                format!("the weight comes first: `{count} * {}`", text(place)),
            ));
        }
        let place = input.name("a place, or `()` for none")?;
        let has_value = matches!(input.peek(), Some(TokenTree::Literal(_)))
            || input.peek_word().is_some_and(|word| word == "self");
        if has_value && CLAUSES.iter().any(|clause| place == clause) {
            return Err(Error::new(place.span(), "expected a place, or `()` for none"));
        }
        let interval = input
            .group(Delimiter::Bracket)
            .map(|group| parse_before(group.stream(), group.span_close(), arc_interval));
        arcs.push(Arc { kind, weight, place, interval: interval.transpose()? });
        if !input.eat("+") {
            return Ok(());
        }
    }
}

fn arc_interval(input: ParseStream) -> Result<Expr> {
    let range = input.parse()?;
    if input.is_empty() { Ok(range) } else { Err(input.error("expected a range, such as `[1.0..=2.0]`")) }
}

/// A literal, a path with fields and calls, or anything in parentheses, if a `*` follows it.
fn weight(input: &mut Cursor) -> Result<Option<Expr>> {
    let start = input.at;
    loop {
        input.at += usize::from(!input.is_empty());
        while input.group(Delimiter::Parenthesis).or_else(|| input.group(Delimiter::Bracket)).is_some() {}
        if !(input.eat(".") || input.eat("::")) {
            break;
        }
    }
    let (tokens, end) = (input.since(start), input.span());
    if input.eat("*") {
        return parse_before(tokens, end, Expr::parse).map(Some);
    }
    input.at = start;
    Ok(None)
}

/// The tokens as far as the next clause, the action or the `;`.
fn clause_tokens(input: &mut Cursor, is_pattern: bool) -> TokenStream {
    let (start, mut awaits_operand) = (input.at, true);
    // Each `if` and `match` has a brace of its own, which is not the action.
    let mut heads = 0;
    while !input.is_empty() && !input.is_at(";") {
        let at = input.at;
        let is_clause = input.peek_word().is_some_and(|word| CLAUSES.contains(&&*word));
        if !awaits_operand && (is_clause || starts_item(input)) {
            break;
        } else if !awaits_operand && input.group(Delimiter::Brace).is_some() {
            let is_fields = is_pattern && syn::parse2::<Pattern>(input.since(start)).is_ok();
            if heads > 0 {
                heads -= 1;
            } else if starts_item(input) || (input.is_at(";") && !is_fields) {
                input.at = at;
                break;
            }
        } else if input.eat("..=") {
            awaits_operand = true;
        } else if input.eat("..") {
            // A range may end here, as in `within 5.0.. priority 1`.
            awaits_operand = false;
        } else {
            heads += usize::from(input.peek_word().is_some_and(|word| word == "if" || word == "match"));
            awaits_operand = match input.peek() {
                Some(TokenTree::Punct(punct)) => punct.as_char() != '?',
                Some(TokenTree::Ident(word)) => word == "if" || word == "else" || word == "match",
                _ => false,
            };
            input.at += 1;
        }
    }
    input.since(start)
}

fn clause(input: &mut Cursor, transition: &mut Transition, errors: &mut Errors) -> Result<()> {
    let (span, word) = (input.span(), input.peek_word().unwrap_or_default());
    let expected = || input.expected(&format!("`;`, a block, or one of `{}`", CLAUSES.join("`, `")));
    let keyword = nearest(&word, CLAUSES).ok_or_else(expected)?;
    if keyword != word {
        errors.at(span, format!("unknown keyword `{word}`; did you mean `{keyword}`?"));
    }
    input.word();
    let (tokens, end) = (clause_tokens(input, keyword == "on"), input.span());
    let read = marks::read(tokens.clone());
    let tokens = match marks::all(read.clone()).first() {
        None => tokens,
        Some(_) if ["rate", "weight", "if"].contains(&keyword) => read,
        Some(mark) => {
            let cause = format!("`{keyword}` cannot depend on the marking; `rate`, `weight` and `if` can");
            return Err(Error::new(mark.span(), cause));
        }
    };
    let value = || parse_before(tokens.clone(), end, whole(Expr::parse));
    let mut time = |timing| match transition.timing.replace(timing) {
        Some(_) => Err(Error::new(span, "a transition has only one of `within`, `after`, `rate` and `rule`")),
        None => Ok(false),
    };
    let is_repeated = match keyword {
        "within" => time(Timing::Within(value()?))?,
        "after" => time(Timing::After(value()?))?,
        "rate" => time(Timing::Rate(value()?))?,
        "rule" => time(parse_before(tokens, end, whole(rule))?)?,
        "on" => transition.pattern.replace(parse_before(tokens, end, whole(Pattern::parse))?).is_some(),
        "if" => transition.guard.replace(value()?).is_some(),
        "priority" => transition.priority.replace(value()?).is_some(),
        "weight" => transition.weight.replace(value()?).is_some(),
        "servers" => transition.servers.replace(value()?).is_some(),
        _ => transition.draw.replace(value()?).is_some(),
    };
    if is_repeated {
        errors.at(span, format!("`{keyword}` is given twice"));
    }
    Ok(())
}

/// What is left over after a clause is most often the next clause, misspelt.
fn whole<T>(parser: fn(ParseStream) -> Result<T>) -> impl Fn(ParseStream) -> Result<T> {
    move |input| {
        let value = parser(input)?;
        let word = input.cursor().ident().map(|(word, _)| word.to_string());
        match word.as_ref().and_then(|word| Some((word, nearest(word, CLAUSES)?))) {
            Some((word, near)) => {
                Err(input.error(format!("unknown keyword `{word}`; did you mean `{near}`?")))
            }
            None if input.is_empty() => Ok(value),
            None => Err(input.error("expected `;`, a block or another clause")),
        }
    }
}

fn rule(input: ParseStream) -> Result<Timing> {
    let name: Ident = input.parse()?;
    if !input.peek(syn::token::Paren) {
        return Ok(Timing::Rule(name, None));
    }
    let master;
    syn::parenthesized!(master in input);
    Ok(Timing::Rule(name, Some(master.parse()?)))
}
