//! Reading a list of tokens by hand, so that a parser can go on after a mistake.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Result};

pub(crate) struct Cursor {
    tokens: Vec<TokenTree>,
    pub(crate) at: usize,
    end: Span,
}

/// The token inside the invisible group that `macro_rules!` puts around a fragment, if it holds just one.
fn unwrap(token: &TokenTree) -> TokenTree {
    if let TokenTree::Group(group) = token
        && group.delimiter() == Delimiter::None
        && let [only] = &group.stream().into_iter().collect::<Vec<_>>()[..]
    {
        return unwrap(only);
    }
    token.clone()
}

impl Cursor {
    pub(crate) fn new(group: &Group) -> Self {
        Self { tokens: group.stream().into_iter().collect(), at: 0, end: group.span_close() }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.at >= self.tokens.len()
    }

    pub(crate) fn peek(&self) -> Option<TokenTree> {
        self.tokens.get(self.at).map(unwrap)
    }

    pub(crate) fn span(&self) -> Span {
        self.tokens.get(self.at).map_or(self.end, TokenTree::span)
    }

    /// The span of the last token that was read.
    pub(crate) fn previous_span(&self) -> Span {
        self.tokens.get(self.at.wrapping_sub(1)).map_or(self.end, TokenTree::span)
    }

    pub(crate) fn since(&self, start: usize) -> TokenStream {
        self.tokens[start..self.at].iter().cloned().collect()
    }

    pub(crate) fn expected(&self, what: &str) -> Error {
        Error::new(self.span(), format!("expected {what}"))
    }

    pub(crate) fn peek_word(&self) -> Option<String> {
        if let TokenTree::Ident(word) = self.peek()? { Some(word.to_string()) } else { None }
    }

    pub(crate) fn word(&mut self) -> Option<Ident> {
        let TokenTree::Ident(word) = self.peek()? else { return None };
        self.at += 1;
        Some(word)
    }

    pub(crate) fn eat_word(&mut self, word: &str) -> Option<Ident> {
        if self.peek_word()? == word { self.word() } else { None }
    }

    /// A name that can stand in emitted code, so not a keyword.
    pub(crate) fn name(&mut self, what: &str) -> Result<Ident> {
        let name = self
            .peek()
            .and_then(|token| syn::parse2(token.into()).ok())
            .ok_or_else(|| self.expected(what))?;
        self.at += 1;
        Ok(name)
    }

    pub(crate) fn is_at(&self, symbol: &str) -> bool {
        symbol.chars().enumerate().all(|(offset, char)| {
            matches!(self.tokens.get(self.at + offset), Some(TokenTree::Punct(punct))
                if punct.as_char() == char && (offset + 1 == symbol.len() || punct.spacing() == Spacing::Joint))
        })
    }

    pub(crate) fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.is_at(symbol);
        self.at += if is_there { symbol.len() } else { 0 };
        is_there
    }

    pub(crate) fn group(&mut self, delimiter: Delimiter) -> Option<Group> {
        let TokenTree::Group(group) = self.peek()? else { return None };
        (group.delimiter() == delimiter).then(|| {
            self.at += 1;
            group
        })
    }

    /// Takes tokens until `stops` holds, or there are no more.
    pub(crate) fn until(&mut self, stops: impl Fn(&Self) -> bool) -> TokenStream {
        let start = self.at;
        while !self.is_empty() && !stops(self) {
            self.at += 1;
        }
        self.since(start)
    }

    pub(crate) fn attributes(&mut self) -> Result<Vec<Attribute>> {
        let start = self.at;
        while self.eat("#") {
            self.group(Delimiter::Bracket).ok_or_else(|| self.expected("`[` after `#`"))?;
        }
        if start == self.at { Ok(Vec::new()) } else { Attribute::parse_outer.parse2(self.since(start)) }
    }
}

/// Parses all of `tokens`. If they end too soon, the error points at `end`.
pub(crate) fn parse_before<T>(
    tokens: TokenStream,
    end: Span,
    parser: impl FnOnce(ParseStream) -> Result<T>,
) -> Result<T> {
    let mut group = Group::new(Delimiter::Parenthesis, tokens);
    group.set_span(end);
    let inside = |input: ParseStream| {
        let content;
        syn::parenthesized!(content in input);
        parser(&content)
    };
    inside.parse2(TokenTree::Group(group).into())
}
