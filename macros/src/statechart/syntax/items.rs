//! The items between a chart's braces. After a mistake, reading goes on at the next item.

use proc_macro2::{Delimiter, Group, Span, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Result, Token, Visibility};

use super::attributes::Place;
use super::transitions::{cause, targets};
use super::variables::{parameter, valued};
use super::{Attributes, Block, Declaration, Kind, Role, Transition, Trigger, Variable};
use crate::cfg::Invocation;
use crate::cursor::{Cursor, parse_before};
use crate::errors::{Errors, nearest};
use crate::tokens::Mentions;

const DEEPEST: usize = 64;
const MOST_ITEMS: usize = 20_000;

const KEYWORDS: [&str; 21] = [
    "state",
    "parallel",
    "final",
    "history",
    "deep",
    "choice",
    "initial",
    "entry",
    "exit",
    "let",
    "defer",
    "on",
    "after",
    "every",
    "when",
    "always",
    "done",
    "run",
    "task",
    "return",
    "invariant",
];

/// Reads the items into `root`, and returns the words of those that it could not read.
pub(super) fn parse(
    body: &Group,
    root: &mut Declaration,
    invocation: &mut Invocation,
    errors: &mut Errors,
) -> Option<Mentions> {
    let mut parser = ItemParser { invocation, errors, unread: None, depth: 0, items: 0 };
    parser.body(body, root);
    parser.unread
}

struct ItemParser<'a> {
    invocation: &'a mut Invocation,
    errors: &'a mut Errors,
    unread: Option<Mentions>,
    depth: usize,
    items: usize,
}

pub(super) fn starts_item(input: &Cursor) -> bool {
    input.is_empty()
        || input.is_at("#")
        || input.peek_word().is_some_and(|word| word == "pub" || KEYWORDS.contains(&&*word))
}

pub(super) fn is_at_block(input: &Cursor) -> bool {
    matches!(input.peek(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace)
}

/// Whether a block follows the word that is next.
fn is_block_next(input: &mut Cursor) -> bool {
    input.at += 1;
    let is_block = is_at_block(input);
    input.at -= 1;
    is_block
}

impl ItemParser<'_> {
    fn body(&mut self, body: &Group, owner: &mut Declaration) {
        let mut input = Cursor::new(body);
        while !input.is_empty() && self.items <= MOST_ITEMS {
            let start = input.at;
            if input.eat(";") {
                continue;
            } else if input.eat(",") {
                self.errors.at(input.previous_span(), "items are not separated by `,`; remove it");
                continue;
            }
            let result = self.count(input.span()).and_then(|()| self.item(&mut input, owner));
            if self.errors.keep(result).is_none() {
                input.at = start;
                skip_item(&mut input);
                self.unread.get_or_insert_default().add(input.since(start));
            }
        }
    }

    fn count(&mut self, span: Span) -> Result<()> {
        self.items += 1;
        if self.items > MOST_ITEMS {
            return Err(Error::new(
                span,
                format!("a chart may have at most {MOST_ITEMS} items; split it into several"),
            ));
        }
        Ok(())
    }

    fn item(&mut self, input: &mut Cursor, owner: &mut Declaration) -> Result<()> {
        let mut list = input.attributes()?;
        let mut removed = Declaration::new(Attributes::default(), Kind::State, owner.name.clone());
        let owner = if self.invocation.keeps(&mut list) { owner } else { &mut removed };
        let (span, start) = (input.span(), input.at);
        if input.eat_word("pub").is_some() {
            input.group(Delimiter::Parenthesis);
        }
        let visibility: Visibility = syn::parse2(input.since(start))?;
        let keyword = self.keyword(input)?;
        if !matches!(visibility, Visibility::Inherited) && keyword != "let" && keyword != "run" {
            self.errors.at(
                span,
                "only a `let`, a `run` or a parameter can be `pub`; states are as public as their chart",
            );
        }
        match keyword {
            "state" => owner.children.push(self.state(input, list, Kind::State)?),
            "parallel" => owner.children.push(self.state(input, list, Kind::Parallel)?),
            "final" => owner.children.push(self.state(input, list, Kind::Final)?),
            "history" => owner.children.push(self.history(input, list, Kind::History)?),
            "deep" => {
                input.eat_word("history").ok_or_else(|| input.expected("`history` after `deep`"))?;
                owner.children.push(self.history(input, list, Kind::DeepHistory)?);
            }
            "choice" => owner.children.push(self.choice(input, list)?),
            "entry" => owner.entries.push(self.block(input, list)?),
            "exit" => owner.exits.push(self.block(input, list)?),
            "let" | "run" => {
                let (role, place) =
                    if keyword == "let" { (Role::Let, Place::Variable) } else { (Role::Run, Place::Run) };
                let attributes = Attributes::read(list, place, self.errors);
                let variable = to_semicolon(input, |input| valued(input, role))?;
                owner.variables.push(Variable { attributes, visibility, ..variable });
            }
            "task" => {
                let attributes = Attributes::read(list, Place::Other, self.errors);
                let task = Transition::new(Trigger::Task(to_semicolon(input, Parse::parse)?), span);
                owner.transitions.push(Transition { attributes, ..task });
            }
            "invariant" => {
                Attributes::read(list, Place::Other, self.errors);
                owner.invariants.push(to_semicolon(input, Parse::parse)?);
            }
            "return" => {
                Attributes::read(list, Place::Other, self.errors);
                owner.returned.push(to_semicolon(input, Parse::parse)?);
            }
            "on" if input.peek_word().is_some_and(|word| word == "entry" || word == "exit")
                && is_block_next(input) =>
            {
                let word = input.peek_word().unwrap_or_default();
                self.errors.at(span, format!("`on` is for events; write `{word} {{ ... }}` without it"));
            }
            "defer" => {
                Attributes::read(list, Place::Other, self.errors);
                owner.defers.push(to_semicolon(input, Parse::parse)?);
            }
            "initial" => {
                let mut initial = Transition::new(Trigger::Initial, span);
                initial.attributes = Attributes::read(list, Place::Other, self.errors);
                initial.targets = targets(input)?;
                initial.block = self.ending(input);
                owner.transitions.push(initial);
            }
            keyword => {
                let mut transition = cause(input, keyword, span)?;
                let place =
                    if transition.trigger.delay().is_some() { Place::Timer } else { Place::Transition };
                transition.attributes = Attributes::read(list, place, self.errors);
                self.effect(input, &mut transition)?;
                owner.transitions.push(transition);
            }
        }
        Ok(())
    }

    /// A mistyped keyword is reported, and then read as the one that was meant.
    fn keyword(&mut self, input: &mut Cursor) -> Result<&'static str> {
        let span = input.span();
        let word = input.word().map(|word| word.to_string()).unwrap_or_default();
        if let Some(keyword) = KEYWORDS.into_iter().find(|keyword| *keyword == word) {
            return Ok(keyword);
        }
        let goes_on_as_pattern = input.is_at("=>")
            || input.is_at("|")
            || input.peek_word().is_some_and(|next| next == "if")
            || matches!(input.peek(), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
        if word.starts_with(char::is_uppercase) && goes_on_as_pattern {
            return Err(Error::new(span, format!("a transition begins with its trigger; write `on {word}`")));
        }
        let keyword = nearest(&word, KEYWORDS).ok_or_else(|| {
            Error::new(
                span,
                "expected an item: `state`, `on`, `after`, `entry`, `initial` or another of their kind",
            )
        })?;
        self.errors.at(span, format!("unknown keyword `{word}`; did you mean `{keyword}`?"));
        Ok(keyword)
    }

    fn state(&mut self, input: &mut Cursor, list: Vec<Attribute>, kind: Kind) -> Result<Declaration> {
        let name = input.name("the name of the state")?;
        let mut state = Declaration::new(Attributes::read(list, Place::State, self.errors), kind, name);
        if let Some(group) = input.group(Delimiter::Parenthesis) {
            match self.errors.keep(separated(&group, parameter)) {
                Some(parameters) => {
                    let read = |(list, variable)| Variable {
                        attributes: Attributes::read(list, Place::Variable, self.errors),
                        ..variable
                    };
                    state.variables = parameters.into_iter().map(read).collect();
                }
                None => self.unread.get_or_insert_default().add(group.stream()),
            }
        }
        let returns = input.eat_word("returns").map(|_| {
            let tokens = input.until(|input| input.is_at(";") || is_at_block(input));
            parse_before(tokens, input.span(), syn::Type::parse)
        });
        let result = returns.transpose()?.map(Variable::result);
        if let Some(body) = self.ending(input) {
            if self.depth == DEEPEST {
                return Err(Error::new(state.name.span(), format!("states may nest at most {DEEPEST} deep")));
            }
            self.depth += 1;
            self.body(&body, &mut state);
            self.depth -= 1;
        }
        state.variables.extend(result);
        Ok(state)
    }

    fn history(&mut self, input: &mut Cursor, list: Vec<Attribute>, kind: Kind) -> Result<Declaration> {
        let name = input.name("the name of the history")?;
        let mut history = Declaration::new(Attributes::read(list, Place::Other, self.errors), kind, name);
        if input.eat("=>") {
            let mut default = Transition::new(Trigger::Default, history.name.span());
            default.targets = targets(input)?;
            history.transitions.push(default);
        }
        if let Some(block) = self.ending(input) {
            self.errors.at(block.span_open(), "a history has no block; end it with `;`");
        }
        Ok(history)
    }

    fn choice(&mut self, input: &mut Cursor, list: Vec<Attribute>) -> Result<Declaration> {
        let name = input.name("the name of the choice")?;
        let mut choice =
            Declaration::new(Attributes::read(list, Place::Other, self.errors), Kind::Choice, name);
        let body =
            input.group(Delimiter::Brace).ok_or_else(|| input.expected("`{` and the choice's branches"))?;
        let (input, mut has_else) = (&mut Cursor::new(&body), false);
        while !input.is_empty() {
            let (mut list, span) = (input.attributes()?, input.span());
            self.count(span)?;
            // `else if` reads as it does in Rust.
            let is_else = input.eat_word("else").is_some();
            if !is_else && input.peek_word().as_deref() != Some("if") {
                return Err(input.expected("`if` or `else`"));
            }
            let mut branch = cause(input, "if", span)?;
            self.effect(input, &mut branch)?;
            if !self.invocation.keeps(&mut list) {
                continue;
            }
            branch.attributes = Attributes::read(list, Place::Other, self.errors);
            if has_else {
                self.errors.at(span, "this branch comes after the `else`; move it above");
            } else if branch.targets.is_empty() {
                self.errors
                    .at(span, "a branch of a choice needs a target, since a chart cannot rest in a choice");
            }
            has_else |= branch.guard.is_none();
            choice.transitions.push(branch);
        }
        if !has_else {
            let name = &choice.name;
            self.errors.at(
                name.span(),
                format!(
                    "the choice `{name}` has no way out if every `if` is false; end it with `else => State;`"
                ),
            );
        }
        Ok(choice)
    }

    fn block(&mut self, input: &mut Cursor, list: Vec<Attribute>) -> Result<Block> {
        let body = input.group(Delimiter::Brace).ok_or_else(|| input.expected("a block in `{ }`"))?;
        Ok(Block { attributes: Attributes::read(list, Place::Other, self.errors), body })
    }

    fn effect(&mut self, input: &mut Cursor, transition: &mut Transition) -> Result<()> {
        transition.block = input.group(Delimiter::Brace);
        if transition.block.is_none() {
            transition.targets = targets(input)?;
            transition.block = self.ending(input);
        }
        Ok(())
    }

    /// A block, or else the `;` in its place.
    fn ending(&mut self, input: &mut Cursor) -> Option<Group> {
        let block = input.group(Delimiter::Brace);
        if block.is_none() && !input.eat(";") {
            if input.eat(",") {
                self.errors.at(input.previous_span(), "an item ends with `;`, not `,`");
            } else if starts_item(input)
                || input.peek_word().is_some_and(|word| word == "if" || word == "else")
            {
                self.errors.at(input.previous_span(), "expected `;` or a block after this");
            } else {
                self.errors.at(input.span(), "expected `;` or a block");
                skip_item(input);
            }
        }
        block
    }
}

/// Goes past the next `;` or `{ }` that an item follows.
fn skip_item(input: &mut Cursor) {
    while !input.is_empty() {
        let ends = input.is_at(";") || is_at_block(input);
        input.at += 1;
        if ends && starts_item(input) {
            return;
        }
    }
}

pub(super) fn separated<T>(group: &Group, parser: fn(ParseStream) -> Result<T>) -> Result<Vec<T>> {
    let list = |input: ParseStream| Punctuated::<T, Token![,]>::parse_terminated_with(input, parser);
    parse_before(group.stream(), group.span_close(), list).map(Vec::from_iter)
}

fn to_semicolon<T>(input: &mut Cursor, parser: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    let tokens = input.until(|input| input.is_at(";"));
    let value = parse_before(tokens, input.span(), parser)?;
    if input.eat(";") { Ok(value) } else { Err(Error::new(input.previous_span(), "expected `;` after this")) }
}
