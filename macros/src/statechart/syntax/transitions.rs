//! The two sides of a transition's `=>`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::Parse;
use syn::{Error, Expr, Pat, Result, Token};

use super::items::{is_at_block, separated, starts_item};
use super::{Target, Transition, Trigger};
use crate::cursor::{Cursor, parse_before};

/// The trigger and the guard, with the `=>` after them.
pub(super) fn cause(input: &mut Cursor, keyword: &str, span: Span) -> Result<Transition> {
    let mut tokens = TokenStream::new();
    // A block that the next item follows is no part of a pattern, but an action whose `=>` is missing.
    loop {
        tokens.extend(input.until(|input| input.is_at("=>") || input.is_at(";") || is_at_block(input)));
        let Some(block) = input.group(Delimiter::Brace).filter(|_| !starts_item(input)) else { break };
        tokens.extend([TokenTree::from(block)]);
    }
    let end = input.span();
    if !input.eat("=>") {
        return Err(Error::new(
            span,
            "this transition has no `=>`; write `=> State;`, or `=> { ... }` to stay",
        ));
    }
    parse_before(tokens, end, |input| {
        let trigger = match keyword {
            "on" => Trigger::On(input.parse()?),
            "after" => Trigger::After(input.parse()?),
            "every" => Trigger::Every(input.parse()?),
            "when" => Trigger::When(input.parse()?),
            "always" => Trigger::Always,
            "done" => Trigger::Done,
            _ => Trigger::Branch,
        };
        let mut transition = Transition::new(trigger, span);
        if keyword == "done" && !input.is_empty() && !input.peek(Token![if]) {
            transition.result = Some(Pat::parse_multi_with_leading_vert(input)?);
        }
        if !input.is_empty() {
            input.parse::<Token![if]>().map_err(|error| Error::new(error.span(), "expected `if` or `=>`"))?;
            transition.guard = Some(input.parse()?);
        }
        Ok(transition)
    })
}

pub(super) fn targets(input: &mut Cursor) -> Result<Vec<Target>> {
    let mut targets = Vec::new();
    loop {
        let span = input.span();
        let (mut outer, mut name) = (Vec::new(), input.name("the name of a state, or an action in `{ }`")?);
        while name.to_string().starts_with(char::is_uppercase) && input.eat(".") {
            outer.push(std::mem::replace(&mut name, input.name("the name of a state")?));
        }
        if input.eat("::") {
            let last = input.peek_word().unwrap_or_else(|| "State".to_owned());
            return Err(Error::new(span, format!("a target has no path; write `{last}` alone")));
        } else if [".", "!", "=", "+=", "-="].iter().any(|symbol| input.is_at(symbol)) && !input.is_at("=>") {
            return Err(Error::new(span, "expected the name of a state, or an action in `{ }`"));
        }
        let arguments = input.group(Delimiter::Parenthesis).map(|group| separated(&group, Expr::parse));
        targets.push(Target { outer, name, arguments: arguments.transpose()?.unwrap_or_default() });
        if !input.eat("&") {
            return Ok(targets);
        }
    }
}
